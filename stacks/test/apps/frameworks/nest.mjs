import 'reflect-metadata';
import { Controller, Get, Module, Logger as NestLogger } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Logger, LoggerErrorInterceptor, LoggerModule } from 'nestjs-pino';
import { failure, visit } from './visit.mjs';

class Pages {
  hello() {
    new NestLogger('Pages').log({ user: 7 }, 'in %s', 'handler');
    return 'hi';
  }

  fail() {
    throw failure();
  }
}
class App {}

// Plain JavaScript has no decorators, so they are called.
for (const name of ['hello', 'fail'])
  Get(name)(Pages.prototype, name, Object.getOwnPropertyDescriptor(Pages.prototype, name));
Controller()(Pages);
const logging = LoggerModule.forRoot({ pinoHttp: { redact: ['req.headers.authorization'] } });
Module({ imports: [logging], controllers: [Pages] })(App);

const app = await NestFactory.create(App, { bufferLogs: true });
app.useLogger(app.get(Logger));
app.useGlobalInterceptors(new LoggerErrorInterceptor());
await visit(await app.listen(0, '127.0.0.1'));
await app.close();
