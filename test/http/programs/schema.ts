import { createClient } from 'async-armor/http';
import { z } from 'zod';
import { is, type Api } from './api.js';

const client = createClient<Api>();

is<Date[]>()(await client.get('/users', { schema: z.array(z.string().transform((text) => new Date(text))) }));
// @ts-expect-error: not a schema
await client.get('/users', { schema: { parse: String } });
