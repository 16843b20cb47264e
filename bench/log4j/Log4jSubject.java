import static org.apache.logging.log4j.util.Unbox.box;

import java.lang.management.ManagementFactory;
import java.util.concurrent.locks.LockSupport;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.apache.logging.log4j.core.async.AsyncLoggerContext;
import org.apache.logging.log4j.core.jmx.RingBufferAdmin;

/** An async logger and a workload, driven as case/subject.ts drives the loggers of Node. */
final class Log4jSubject {
  private static final int BURST = 100;
  /** The backlog at which ringlog's caller is held, too. */
  private static final int HEADROOM = 16_384;
  private static final boolean CONSTANT = System.getProperty("workload").equals("constant");
  private static final Logger LOG = LogManager.getLogger("http.server");
  private static final RingBufferAdmin RING =
      ((AsyncLoggerContext) LogManager.getContext(false)).createRingBufferAdmin();
  private static final String[] URLS = new String[1024];

  static {
    for (int i = 0; i < URLS.length; i++) URLS[i] = "/api/users/" + (10_000 + i * 37) + "/orders";
  }

  /** Times are in nanoseconds. */
  record Phase(long calls, long inside, long elapsed) {}

  long calls;

  void call(int i) {
    if (CONSTANT) LOG.info("Request completed without errors");
    else LOG.info("GET {} took {} ms", URLS[i & 1023], box(i % 997));
  }

  long backlog() {
    return RING.getBufferSize() - RING.getRemainingCapacity();
  }

  void waitForBacklog(long limit) {
    while (backlog() > limit) LockSupport.parkNanos(50_000);
  }

  private void burst() {
    int first = (int) (calls & 0xfffff);
    for (int i = 0; i < BURST; i++) call(first + i);
    calls += BURST;
  }

  /** Logs in bursts for `ms`, then waits for the last line. */
  Phase drive(double ms, boolean mayBlock) {
    long first = calls;
    long start = System.nanoTime();
    long inside = 0;
    long now;
    do {
      long before = System.nanoTime();
      burst();
      now = System.nanoTime();
      inside += now - before;
      if (!mayBlock) waitForBacklog(HEADROOM);
    } while (now - start < ms * 1e6);
    waitForBacklog(0);
    return new Phase(calls - first, inside, System.nanoTime() - start);
  }

  /** Goes on until the JIT compiler has little left to do, or for four times as long as asked. */
  void warmUp(double ms) {
    var compiler = ManagementFactory.getCompilationMXBean();
    for (int i = 1; i <= 16; i++) {
      long compiled = compiler.getTotalCompilationTime();
      drive(ms / 8, true);
      drive(ms / 8, false);
      boolean compiling = compiler.getTotalCompilationTime() - compiled > ms / 100;
      if (i >= 4 && calls >= 500_000 && !compiling) return;
    }
  }
}
