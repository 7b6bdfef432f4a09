export interface User {
  id: string;
  name: string;
}

export interface Problem {
  title: string;
}

/** One API in all three spellings. */
export interface Api {
  '/users': {
    GET: { query: { page?: number; tags?: string[] }; response: User[] };
    POST: { body: { name: string }; response: User; error: { field: string } };
  };
  '/users/:id': {
    GET: { params: { id: string }; query: { full?: boolean }; response: User };
    DELETE: { response: void };
    PURGE: { response: number };
  };
  '/teams/:team': {
    PUT: {
      Params: { team: number };
      Querystring: { force: boolean };
      Headers: { 'X-Key': string };
      Body: string[];
      Reply: { 200: { size: number }; '4xx': { why: string } };
    };
    GET: { Reply: { size: number } };
  };
  '/notes/{id}': {
    patch: {
      req: { route: { id: number }; headers: { etag: string }; body: { text: string } };
      output: string;
    };
  };
  '/files/{+file}{?raw,size}': { GET: { response: Blob } };
  '/jobs/:from-:to:run': { POST: { body?: { dry: boolean }; response: boolean } };
}

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `is<Expected>()(value)` compiles only if `value` has exactly that type, so `any` does not pass. */
export declare function is<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: Same<Actual, Expected> extends true ? [] : [never]
) => void;
