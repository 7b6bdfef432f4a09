export { consoleLogger, type ConsoleLoggerOptions } from './console.js';
export { openTelemetryLogger, type OpenTelemetryLoggerOptions } from './open-telemetry.js';
export { structuredLogger, type StructuredLoggerOptions } from './structured.js';
