/** A query as work/draw.ts has it. */
record Request(int within, boolean ordered, String text, Work work) {
  enum Work { SEARCH, DEFAULTS, DOCUMENTS, COUNT, FILLERS, SORTED, COLLOCATES }

  boolean isPhrase() {
    return text.startsWith("\"");
  }
}
