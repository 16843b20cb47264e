<?xml version="1.0" encoding="UTF-8"?>
<Configuration status="warn">
  <Appenders>
    <RandomAccessFile name="out" fileName="app.log" immediateFlush="false">
      <PatternLayout pattern="${sys:pattern}"/>
    </RandomAccessFile>
  </Appenders>
  <Loggers>
    <Root level="info" includeLocation="false">
      <AppenderRef ref="out"/>
    </Root>
  </Loggers>
</Configuration>
