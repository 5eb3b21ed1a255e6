package dev.terrace.internal.config;

import dev.terrace.internal.config.Setting.Scope;
import org.jspecify.annotations.Nullable;

/** A recognised key: a setting, and the content type that it is given for, if any. */
record Key(@Nullable String type, Setting<?> setting) {

  /** The same for every spelling of this key. */
  String identity() {
    return (type == null ? "" : Text.fold(type)) + "/" + setting.key();
  }

  @Override
  public String toString() {
    if (type != null) {
      return "terrace.types." + type + "." + setting.key();
    }
    return (setting.scope() == Scope.CACHE ? "terrace.defaults." : "terrace.") + setting.key();
  }
}
