/** A query as work/draw.ts has it. */
record Request(int within, boolean ordered, String text) {
  boolean isPhrase() {
    return text.startsWith("\"");
  }
}
