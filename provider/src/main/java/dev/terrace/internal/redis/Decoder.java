package dev.terrace.internal.redis;

import dev.terrace.internal.codec.UndecodableException;
import dev.terrace.internal.coherence.Trust;
import dev.terrace.internal.stats.TierCounters;
import dev.terrace.internal.store.Change;
import dev.terrace.internal.store.Entry;
import dev.terrace.internal.store.Read;
import dev.terrace.internal.store.Write;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decodes one cache's entries, on the caller's thread. One that does not decode is a miss. */
final class Decoder {
  private static final Logger log = LoggerFactory.getLogger("dev.terrace.redis");

  private final String cacheName;
  private final EntryFormat format;
  private final List<Trust> trust;
  private final TierCounters counters;
  private final AtomicBoolean warned = new AtomicBoolean();

  Decoder(String cacheName, EntryFormat format, List<Trust> trust, TierCounters counters) {
    this.cacheName = cacheName;
    this.format = format;
    this.trust = trust;
    this.counters = counters;
  }

  Read read(Object id, Dispatcher.Fetched fetched, boolean withKey) {
    Moment moment = fetched.moment();
    byte[] bytes = fetched.bytes();
    if (moment == null) {
      return Read.NOTHING;
    }
    EntryFormat.Header header = bytes == null ? null : headerOf(bytes, 0);
    if (bytes == null || header == null || header.generation() != fetched.generation()) {
      return new Read(null, moment.position());
    }
    return new Read(
        entry(id, header, bytes, 0, moment, moment.position(), withKey), moment.position());
  }

  /** The entry that came with the answer to a claim. */
  Read read(Object id, Reply reply) {
    EntryFormat.Header header = reply.existed() ? headerOf(reply.bytes(), Reply.LENGTH) : null;
    Entry entry =
        header == null
            ? null
            : entry(
                id, header, reply.bytes(), Reply.LENGTH, reply.moment(), reply.position(), false);
    return new Read(entry, reply.position());
  }

  /** The entry that a put of this node made. */
  Read written(Write write, Reply reply) {
    if (reply.deadline() < 0) {
      return new Read(null, reply.position());
    }
    RedisTime time = reply.moment().time();
    Entry.Stamp stamp =
        new Entry.Stamp(trust.get(reply.moment().partition()), reply.number(), reply.position());
    return Read.of(
        new Entry(
            write.safestValue(),
            null,
            stamp,
            time.deadlineOf(reply.deadline()),
            time.deadlineOf(reply.limit())));
  }

  private EntryFormat.@Nullable Header headerOf(byte[] bytes, int offset) {
    EntryFormat.Header header = EntryFormat.Header.of(bytes, offset);
    if (header == null) {
      undecodable(new UndecodableException("it is in no format that this release knows"));
    }
    return header;
  }

  private @Nullable Entry entry(
      Object id,
      EntryFormat.Header header,
      byte[] bytes,
      int offset,
      Moment moment,
      long position,
      boolean withKey) {
    int start = offset + EntryFormat.HEADER;
    EntryFormat.Body body = body(id, bytes, start, withKey);
    if (body == null) {
      return null;
    }
    Entry.Stamp stamp = new Entry.Stamp(trust.get(moment.partition()), header.version(), position);
    RedisTime time = moment.time();
    return new Entry(
        body.value(),
        body.key(),
        stamp,
        time.deadlineOf(header.deadline()),
        time.deadlineOf(header.limit()));
  }

  /** An event whose bodies, each empty if there is none, are decoded when a listener wants them. */
  Change change(Change.Kind kind, Object id, byte[] oldBody, byte[] newBody) {
    return new Change(
        kind,
        id,
        () -> {
          EntryFormat.Body old =
              oldBody.length == 0 ? null : body(id, oldBody, 0, newBody.length == 0);
          EntryFormat.Body now = newBody.length == 0 ? old : body(id, newBody, 0, true);
          if (now == null) {
            return null;
          }
          return new Change.Contents(
              now.key(),
              old == null ? null : old.value(),
              newBody.length == 0 ? null : now.value());
        });
  }

  private EntryFormat.@Nullable Body body(Object id, byte[] bytes, int offset, boolean withKey) {
    try {
      return format.decode(id, bytes, offset, bytes.length - offset, withKey);
    } catch (UndecodableException e) {
      undecodable(e);
      return null;
    }
  }

  private void undecodable(UndecodableException cause) {
    counters.undecodable();
    if (warned.compareAndSet(false, true)) {
      log.warn(
          "An entry of cache {} counts as a miss: {}. Further ones are logged at debug level.",
          cacheName,
          cause.getMessage());
    } else {
      log.debug("An entry of cache {} counts as a miss", cacheName, cause);
    }
  }
}
