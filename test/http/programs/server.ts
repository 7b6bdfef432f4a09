import { typedRoutes } from 'async-armor/http';
import express, { type Request, type Response } from 'express';
import { is, type Api } from './api.js';

const routes = typedRoutes<Api>(express.Router());
const ada = { id: '1', name: 'Ada' };

routes.get('/users/:id', (request) => {
  is<string>()(request.params.id);
  is<'true' | 'false' | undefined>()(request.query.full);
  return ada;
});
routes.post('/users', express.json(), async (request, response) => {
  if (!request.body.name) return response.status(422).json({ field: 'name' });
  return response.status(201).set('location', '/users/1').json(ada);
});
routes.put('/teams/:team', (request, response) => {
  is<string>()(request.params.team);
  is<string>()(request.headers['x-key']);
  response.json({ size: request.body.length });
});
routes.delete('/users/:id', async () => {});
routes.route('PURGE', '/users/:id', (request) => request.params.id.length);

typedRoutes<Api, Request, Response>(express()).get('/users', (request, response) => {
  response.cookie('seen', request.ip);
  return [ada];
});

// @ts-expect-error: no such route
routes.get('/user', () => ada);
// @ts-expect-error: not a method of this route
routes.put('/users', () => ada);
// @ts-expect-error: the wrong result
routes.get('/users', async () => ada);
// @ts-expect-error: the wrong result, sent
routes.get('/users', (_, response) => response.json(ada));
// @ts-expect-error: the wrong error body
routes.post('/users', (_, response) => response.status(422).json(ada));
// @ts-expect-error: no such parameter
routes.get('/users/:id', (request) => ({ ...ada, id: request.params.name }));
// @ts-expect-error: no such field in the body
routes.post('/users', (request) => ({ ...ada, id: request.body.id }));
