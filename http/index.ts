export { HttpError } from '../errors/http-error.js';
export type { AnyApi, Client, Endpoint } from './api-types.js';
export {
  binary,
  form,
  header,
  ifMatch,
  ifNoneMatch,
  json,
  options,
  path,
  query,
  queryMap,
  type Binding,
} from './bindings.js';
export { createClient } from './client.js';
export {
  api,
  declared,
  del,
  get,
  patch,
  post,
  put,
  route,
  type MethodOptions,
  type RouteDecorator,
} from './declarative.js';
export type { FetchDecorator } from './fetch-layer.js';
export { typedRoutes, type RouterRequest, type RouterResponse, type TypedRoutes } from './typed-routes.js';
export type { ClientOptions, Fetch, RequestOptions, WithResponse } from './types.js';
export { withLogger } from './with-logger.js';
export { withProgress, type Progress, type ProgressOptions } from './with-progress.js';
export { withRetry, type FetchRetryOptions } from './with-retry.js';
export { withTimeout } from './with-timeout.js';
