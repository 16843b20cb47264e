declare module 'quick-format-unescaped' {
  export default function format(template: unknown, parameters: unknown[]): unknown;
}
