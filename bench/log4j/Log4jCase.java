import com.sun.management.OperatingSystemMXBean;
import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.logging.log4j.LogManager;

/** The probes of case/probes for Log4j. The case comes as system properties. */
public final class Log4jCase {
  private static final Log4jSubject SUBJECT = new Log4jSubject();

  public static void main(String[] arguments) throws IOException {
    double ms = number("ms");
    SUBJECT.warmUp(number("warmMs"));
    Map<String, Number> metrics =
        switch (System.getProperty("probe")) {
          case "garbage" -> garbage(ms);
          case "response" -> response(ms, number("rate"));
          default -> calls(ms);
        };
    LogManager.shutdown();
    String members =
        metrics.entrySet().stream()
            .map(entry -> '"' + entry.getKey() + "\":" + entry.getValue())
            .collect(Collectors.joining(","));
    Files.writeString(Path.of("result.json"), "{\"lines\":" + SUBJECT.calls + ",\"metrics\":{" + members + "}}");
  }

  private static Map<String, Number> calls(double ms) {
    var caller = SUBJECT.drive(ms, false);
    long cpu = cpuTime();
    var sustained = SUBJECT.drive(ms, true);
    return Map.of(
        "cpuNs", (double) (cpuTime() - cpu) / sustained.calls(),
        "callerNs", (double) caller.inside() / caller.calls(),
        "linesPerSecond", sustained.calls() * 1e9 / sustained.elapsed());
  }

  /** A collection stops every thread of the JVM; they are listed under the caller. */
  private static Map<String, Number> garbage(double ms) {
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    Thread drain =
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> thread.getName().contains("AsyncLogger"))
            .findFirst()
            .orElseThrow();
    long[] ids = {Thread.currentThread().getId(), drain.getId()};
    long[] collectionsBefore = collections();
    long[] before = threads.getThreadAllocatedBytes(ids);
    var window = SUBJECT.drive(ms, true);
    long[] after = threads.getThreadAllocatedBytes(ids);
    long[] collectionsAfter = collections();
    double seconds = window.elapsed() / 1e9;
    return Map.of(
        "seconds", seconds,
        "calls", window.calls(),
        "callerBytes", (double) (after[0] - before[0]) / window.calls(),
        "callerMbPerSecond", (after[0] - before[0]) / seconds / (1 << 20),
        "callerCollections", collectionsAfter[0] - collectionsBefore[0],
        "callerPauseMs", collectionsAfter[1] - collectionsBefore[1],
        "drainBytes", (double) (after[1] - before[1]) / window.calls(),
        "drainMbPerSecond", (after[1] - before[1]) / seconds / (1 << 20));
  }

  private static Map<String, Number> response(double ms, double rate) throws IOException {
    float[] times = new float[(int) Math.ceil(ms * rate / 1e3)];
    for (int i = 0; i < 200; i++) pace(new float[500], 1000);
    SUBJECT.waitForBacklog(0);
    long cpu = cpuTime();
    int unmade = pace(times, 1e9 / rate);
    long backlog = unmade + SUBJECT.backlog();
    double cpuPercent = (cpuTime() - cpu) / (ms * 1e4);
    var bytes = ByteBuffer.allocate(times.length * 4).order(ByteOrder.nativeOrder());
    bytes.asFloatBuffer().put(times);
    Files.write(Path.of("times.f32"), bytes.array());
    return Map.of("backlog", backlog, "cpuPercent", cpuPercent);
  }

  /** Fills `times` with microseconds, and returns how many calls there was no time for. */
  private static int pace(float[] times, double interval) {
    long start = System.nanoTime();
    long now = 0;
    int made = 0;
    while (made < times.length && now < times.length * interval) {
      double intended = made * interval;
      while (now < intended) now = System.nanoTime() - start;
      SUBJECT.call(made);
      now = System.nanoTime() - start;
      times[made++] = (float) ((now - intended) / 1e3);
    }
    SUBJECT.calls += made;
    for (int i = made; i < times.length; i++) times[i] = (float) ((now - i * interval) / 1e3);
    return times.length - made;
  }

  /** Their number and their milliseconds. */
  private static long[] collections() {
    long[] totals = new long[2];
    for (var collector : ManagementFactory.getGarbageCollectorMXBeans()) {
      totals[0] += collector.getCollectionCount();
      totals[1] += collector.getCollectionTime();
    }
    return totals;
  }

  private static long cpuTime() {
    return ((OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean()).getProcessCpuTime();
  }

  private static double number(String name) {
    return Double.parseDouble(System.getProperty(name));
  }
}
