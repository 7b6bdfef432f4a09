// Compiled by loading.test.ts, and never run.
import { metrics, trace } from '@opentelemetry/api';
import { consoleLogger, openTelemetryLogger, structuredLogger } from 'async-armor/loggers';
import { observe, retry } from 'async-armor/promise';
import pino from 'pino';

observe(openTelemetryLogger({ tracer: trace.getTracer('shop'), meter: metrics.getMeter('shop') }));
observe(structuredLogger(pino().child({ part: 'orders' }), { levels: { end: 'debug' }, showKeys: true }));
retry({ logger: consoleLogger({ write: console.error }) });

// @ts-expect-error A meter is no tracer.
openTelemetryLogger({ tracer: metrics.getMeter('shop') });
// @ts-expect-error There is no such level.
structuredLogger(pino(), { levels: { end: 'loud' } });
