/** The named entry, bundled as CommonJS text by scripts/embed.mjs. */
declare module 'embedded:*' {
  const source: string;
  export default source;
}
