package dev.terrace.internal.redis;

import java.util.List;
import java.util.Map;

/**
 * What one node last said about itself.
 *
 * @param name its process id and host
 * @param warmings by request id
 */
public record NodeReport(
    String id, String name, long ageMillis, List<Figures> caches, Map<String, Progress> warmings) {

  /**
   * How far a node has got with a {@link WarmRequest}.
   *
   * @param problem why it gave up, or empty
   */
  public record Progress(long done, long failed, boolean ended, String problem) {
    public static Progress refused(String problem) {
      return new Progress(0, 0, true, problem);
    }
  }
}
