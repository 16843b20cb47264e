await import('dd-trace/initialize.mjs');
await import('./datadog.cjs');
