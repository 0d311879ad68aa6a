import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.IntToDoubleFunction;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.queries.spans.SpanQuery;
import org.apache.lucene.queries.spans.SpanWeight;
import org.apache.lucene.queries.spans.Spans;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.ScoreMode;

/** The best case for a corpus server: Lucene's spans, and every document in memory as the numbers of its terms. */
final class Counter {
  private static final int WINDOW = 5;
  private static final int MIN_COUNT = 3;
  private static final int SORTED_WORDS = 8;

  private record Line(int[] words, int end) {}

  private final IndexSearcher searcher;
  private final LeafReaderContext leaf;
  private final int top;
  private final int[][] documents;
  private final List<String> terms = new ArrayList<>();
  private final long[] frequencies;
  private final int[] counts;
  /** The terms that have a count. */
  private final int[] counted;
  private int distinct;
  /** Kept, so that the compiler cannot drop the work. */
  final List<String> answer = new ArrayList<>();

  /** The index has one segment. Terms are numbered in their order. */
  Counter(IndexSearcher searcher, int top) throws IOException {
    this.searcher = searcher;
    this.top = top;
    leaf = searcher.getIndexReader().leaves().get(0);
    Terms all = leaf.reader().terms(WordAnalyzer.FIELD);
    frequencies = new long[(int) all.size()];
    counts = new int[frequencies.length];
    counted = new int[frequencies.length];
    documents = new int[leaf.reader().maxDoc()][0];
    int[] lengths = new int[documents.length];
    PostingsEnum postings = null;
    for (TermsEnum term = all.iterator(); term.next() != null; terms.add(term.term().utf8ToString())) {
      frequencies[terms.size()] = term.totalTermFreq();
      postings = term.postings(postings, PostingsEnum.POSITIONS);
      for (int doc; (doc = postings.nextDoc()) != PostingsEnum.NO_MORE_DOCS; ) {
        for (int left = postings.freq(); left > 0; left--) {
          int position = postings.nextPosition();
          if (position >= documents[doc].length) documents[doc] = Arrays.copyOf(documents[doc], 2 * position + 1);
          documents[doc][position] = terms.size();
          lengths[doc] = Math.max(lengths[doc], position + 1);
        }
      }
    }
    for (int doc = 0; doc < documents.length; doc++) documents[doc] = Arrays.copyOf(documents[doc], lengths[doc]);
  }

  private static int compare(Line a, Line b) {
    return Arrays.compare(
        a.words, a.end, Math.min(a.end + SORTED_WORDS, a.words.length),
        b.words, b.end, Math.min(b.end + SORTED_WORDS, b.words.length));
  }

  private void add(int[] words, int from, int to) {
    for (int at = Math.max(0, from); at < Math.min(to, words.length); at++) {
      if (counts[words[at]]++ == 0) counted[distinct++] = words[at];
    }
  }

  private void answerWithBest(int minCount, IntToDoubleFunction score) {
    PriorityQueue<double[]> best = new PriorityQueue<>(Comparator.comparingDouble(entry -> entry[0]));
    for (; distinct > 0; counts[counted[distinct]] = 0) {
      int term = counted[--distinct];
      if (counts[term] < minCount) continue;
      double own = score.applyAsDouble(term);
      if (best.size() < top || own > best.peek()[0]) best.add(new double[] {own, term});
      if (best.size() > top) best.poll();
    }
    for (double[] entry : best) answer.add(terms.get((int) entry[1]));
  }

  /** Returns the number of positions where a match starts. A gap is the second word. */
  int run(SpanQuery query, Request.Work work) throws IOException {
    SpanWeight weight = ((SpanQuery) searcher.rewrite(query)).createWeight(searcher, ScoreMode.COMPLETE_NO_SCORES, 1);
    Spans spans = weight.getSpans(leaf, SpanWeight.Postings.POSITIONS);
    PriorityQueue<Line> lines = new PriorityQueue<>((a, b) -> compare(b, a));
    int matches = 0;
    while (spans != null && spans.nextDoc() != Spans.NO_MORE_DOCS) {
      int[] words = documents[spans.docID()];
      for (int start, before = -1; (start = spans.nextStartPosition()) != Spans.NO_MORE_POSITIONS; before = start) {
        if (start == before) continue;
        matches++;
        int end = spans.endPosition();
        if (work == Request.Work.FILLERS) add(words, start + 1, start + 2);
        if (work == Request.Work.COLLOCATES) {
          add(words, start - WINDOW, start);
          add(words, end, end + WINDOW);
        }
        if (work == Request.Work.SORTED) {
          Line line = new Line(words, end);
          if (lines.size() < top || compare(line, lines.peek()) < 0) lines.add(line);
          if (lines.size() > top) lines.poll();
        }
      }
    }
    answer.clear();
    double all = matches;
    if (work == Request.Work.FILLERS) answerWithBest(1, term -> counts[term]);
    else answerWithBest(MIN_COUNT, term -> Math.log(2 * counts[term] / (all + frequencies[term])));
    for (Line line : lines) {
      int to = Math.min(line.end + SORTED_WORDS, line.words.length);
      for (int at = Math.max(0, line.end - 2 * SORTED_WORDS); at < to; at++) answer.add(terms.get(line.words[at]));
    }
    return work == Request.Work.SORTED ? lines.size() : matches;
  }
}
