// Logs the objects in which libraries repeat a password under another name. The argument is the interface.
// Each value goes through every position, and a line that says `case NAME` comes before its lines.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { parse } from 'node:url';
import axios from 'axios';
import mongoose from 'mongoose';
import { configure, getLogger } from 'ringlog';
import log4js from 'ringlog/log4js';
import pino from 'ringlog/pino';
import { RinglogTransport } from 'ringlog/winston';
import winston from 'winston';

const password = 'DUMMY-7f3a';
configure({
  appenders: { file: { type: 'File', fileName: 'app.log', layout: { type: 'JsonLayout' } } },
  redact: ['**.password'],
  adopt: true,
});

const withFields = (log) => [
  (value) => log.error(value),
  (value) => log.error(value, 'first'),
  (value) => log.error({ value }, 'field'),
  (value) => log.child({ value }).error('binding'),
];
const withText = (log) => [
  (value) => log.error(value),
  (value) => log.error('surplus', { value }),
  (value) => log.error('%o', value),
];
const withWinston = (
  format,
  log = winston.createLogger({ format, transports: [new RinglogTransport()] }),
) => [
  (value) => log.error('text', value),
  (value) => log.error('field', { value }),
  (value) => value instanceof Error && log.child({ id: 1 }).error(value),
  (value) => value instanceof Error && log.error(value),
];
const positions = {
  native: () => withFields(getLogger('app')),
  pino: () => withFields(pino()),
  pinoWithCause: () => withFields(pino({ serializers: { err: pino.stdSerializers.errWithCause } })),
  log4js: () => withText(Object.assign(log4js.getLogger('app'), { level: 'info' })),
  console: () => withText(console),
  winston: () => withWinston(winston.format((info) => info)()),
  winstonErrors: () => withWinston(winston.format.errors({ stack: true, cause: true })),
}[process.argv[2]]();

let request;
const server = createServer((incoming, response) => {
  request = incoming;
  if (incoming.url === '/reset') incoming.socket.destroy();
  else response.writeHead(401).end();
}).listen(0, '127.0.0.1');
await once(server, 'listening');
const client = axios.create({ baseURL: `http://127.0.0.1:${server.address().port}`, proxy: false });
const post = (...args) => client.post(...args).catch((error) => error);

const User = mongoose.model('User', new mongoose.Schema({ password: { type: String, minlength: 40 } }));
const refused = () => new User({ password }).validateSync();
const quoting = () => Object.assign(new Error(`bad ${password}`), { password });

/** The members of Sequelize 6's class of this name. */
class ValidationErrorItem {
  message = `${password} is too short`;
  path = 'password';
  value = password;
  instance = { password };
  validatorKey = 'isLong';
  original = new Error(this.message);
}

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
}

const cases = {
  quoting,
  mongoose: refused,
  mongoosePath: () => refused().errors.password,
  cause: () => new Error('outer', { cause: new Error('middle', { cause: quoting() }) }),
  mongooseCause: () => new Error('signup failed', { cause: refused() }),
  quotedCause: (cause = refused()) => new Error(`signup failed: ${cause.message}`, { cause }),
  aggregate: () => new AggregateError([quoting(), new Error('outer', { cause: refused() })], 'many'),
  member: () => Object.assign(new Error('outer'), { inner: quoting() }),
  sequelize: (item = new ValidationErrorItem()) =>
    Object.assign(new Error(`Validation error: ${item.message}`), { errors: [item] }),
  axiosJson: () => post('/', { users: [{ name: 'ann', password }] }),
  axiosForm: () => post('/', new URLSearchParams({ name: 'ann', password })),
  axiosParams: () => post('/', {}, { params: { password } }),
  axiosReset: () => post('/reset', { password }, { auth: { username: 'ann', password } }),
  axiosResponse: async () => (await post('/', { password })).response,
  axiosConfig: async () => (await post('/', { password })).config,
  url: () => post(`/?password=${password}`).then(() => ({ req: pino.stdSerializers.req(request) })),
  referer: () =>
    post('/', {}, { headers: { referer: `http://localhost/?password=${password}` } }).then(() => ({
      req: request,
    })),
  parsedUrl: () => parse(`http://ann:${password}@localhost/?a=1&password=${password}`, true),
  parsedUrlWithText: () => parse(`/?user[password]=${password}`),
  invalidUrl: () => thrownBy(() => new URL(`postgres://ann:a/#${password}@localhost/db`)),
};
for (const [name, make] of Object.entries(cases)) {
  getLogger('test').info(`case ${name}`);
  for (const write of positions) write(await make());
}
server.close();
server.closeAllConnections();
