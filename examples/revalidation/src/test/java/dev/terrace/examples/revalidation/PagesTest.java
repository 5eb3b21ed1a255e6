package dev.terrace.examples.revalidation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PagesTest {
  @Test
  void thePageTravelsOnlyWhenItHasChanged() throws Exception {
    List<String> lines = new ArrayList<>();
    Pages.run(lines::add);

    assertThat(lines)
        .containsExactly(
            "First read: edition 1, origin answered [200]",
            "Expired: edition 1, origin answered [304]",
            "Edited: edition 2, origin answered [200]",
            "Origin down: edition 2, origin answered [503]");
  }
}
