import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.tokenattributes.TermToBytesRefAttribute;
import org.apache.lucene.index.Term;
import org.apache.lucene.queries.intervals.IntervalQuery;
import org.apache.lucene.queries.intervals.Intervals;
import org.apache.lucene.queries.intervals.IntervalsSource;
import org.apache.lucene.queries.spans.SpanMultiTermQueryWrapper;
import org.apache.lucene.queries.spans.SpanNearQuery;
import org.apache.lucene.queries.spans.SpanNotQuery;
import org.apache.lucene.queries.spans.SpanOrQuery;
import org.apache.lucene.queries.spans.SpanQuery;
import org.apache.lucene.queries.spans.SpanTermQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.WildcardQuery;
import org.apache.lucene.util.BytesRef;

/** Lucene's queries for the shapes that work/workload.ts lets through. */
final class Queries {
  private static final String FIELD = WordAnalyzer.FIELD;
  private static final Pattern CONNECTED = Pattern.compile("(.+?) (NEAR|PRE|NOT NEAR)/(\\d+) (.+)");
  private static final Pattern GAPPED = Pattern.compile("\"(.+) \\*\\{(\\d+),(\\d+)} (.+)\"");
  private static final Pattern HAS_OPERATOR = Pattern.compile("[|*/]");
  /** No wildcard is cut short. */
  private static final int MAX_EXPANSIONS = 1 << 20;

  private final WordAnalyzer analyzer;
  private final boolean onlyIntervals;

  Queries(WordAnalyzer analyzer, boolean onlyIntervals) {
    IndexSearcher.setMaxClauseCount(MAX_EXPANSIONS);
    this.analyzer = analyzer;
    this.onlyIntervals = onlyIntervals;
  }

  Query parse(Request request) {
    boolean useSpans = !onlyIntervals;
    if (!HAS_OPERATOR.matcher(request.text()).find()) {
      List<BytesRef> terms = termsOf(request.text());
      if (request.isPhrase()) return new PhraseQuery(FIELD, terms.toArray(new BytesRef[0]));
      // Spans are the faster way, but unordered ones let a repeated word match one position twice.
      useSpans &= request.ordered() || new HashSet<>(terms).size() == terms.size();
    }
    return useSpans ? spans(request) : new IntervalQuery(FIELD, intervals(request));
  }

  private List<BytesRef> termsOf(String text) {
    List<BytesRef> terms = new ArrayList<>();
    try (TokenStream stream = analyzer.tokenStream(FIELD, text)) {
      TermToBytesRefAttribute term = stream.getAttribute(TermToBytesRefAttribute.class);
      stream.reset();
      while (stream.incrementToken()) terms.add(BytesRef.deepCopyOf(term.getBytesRef()));
      stream.end();
    } catch (IOException cause) {
      throw new UncheckedIOException(cause);
    }
    return terms;
  }

  private static Stream<String> wordsOf(String text) {
    return Arrays.stream(text.replace("\"", "").split(" "));
  }

  private Stream<SpanQuery> spanWord(String word) {
    if (word.contains("*")) return Stream.of(new SpanMultiTermQueryWrapper<>(new WildcardQuery(new Term(FIELD, word))));
    Stream<SpanQuery> terms = termsOf(word).stream().map(term -> new SpanTermQuery(new Term(FIELD, term)));
    return word.contains("|") ? Stream.of(new SpanOrQuery(terms.toArray(SpanQuery[]::new))) : terms;
  }

  private SpanQuery spanPhrase(String text) {
    SpanQuery[] words = wordsOf(text).flatMap(this::spanWord).toArray(SpanQuery[]::new);
    return words.length == 1 ? words[0] : new SpanNearQuery(words, 0, true);
  }

  /** A slop is the number of other words inside the match. */
  SpanQuery spans(Request request) {
    Matcher connected = CONNECTED.matcher(request.text());
    if (connected.matches()) {
      SpanQuery[] parts = {spanPhrase(connected.group(1)), spanPhrase(connected.group(4))};
      int distance = Integer.parseInt(connected.group(3));
      if (connected.group(2).equals("NOT NEAR")) return new SpanNotQuery(parts[0], parts[1], distance);
      return new SpanNearQuery(parts, distance - 1, connected.group(2).equals("PRE"));
    }
    Matcher gapped = GAPPED.matcher(request.text().replace(" * ", " *{1,1} "));
    if (gapped.matches()) {
      int fewest = Integer.parseInt(gapped.group(2));
      SpanNearQuery.Builder phrase = SpanNearQuery.newOrderedNearQuery(FIELD).addClause(spanPhrase(gapped.group(1)));
      if (fewest > 0) phrase.addGap(fewest);
      return phrase.addClause(spanPhrase(gapped.group(4))).setSlop(Integer.parseInt(gapped.group(3)) - fewest).build();
    }
    if (request.isPhrase()) return spanPhrase(request.text());
    SpanQuery[] words = wordsOf(request.text()).flatMap(this::spanWord).toArray(SpanQuery[]::new);
    return words.length == 1 ? words[0] : new SpanNearQuery(words, request.within() + 1 - words.length, request.ordered());
  }

  private Stream<IntervalsSource> intervalWord(String word) {
    if (word.contains("*")) return Stream.of(Intervals.wildcard(new BytesRef(word), MAX_EXPANSIONS));
    Stream<IntervalsSource> terms = termsOf(word).stream().map(Intervals::term);
    // Words cannot be prefixes of one another's matches, so nothing needs rewriting.
    return word.contains("|") ? Stream.of(Intervals.or(false, terms.toArray(IntervalsSource[]::new))) : terms;
  }

  private IntervalsSource intervalPhrase(String text) {
    return Intervals.phrase(wordsOf(text).flatMap(this::intervalWord).toArray(IntervalsSource[]::new));
  }

  private IntervalsSource intervals(Request request) {
    Matcher connected = CONNECTED.matcher(request.text());
    if (connected.matches()) {
      IntervalsSource a = intervalPhrase(connected.group(1));
      IntervalsSource b = intervalPhrase(connected.group(4));
      int distance = Integer.parseInt(connected.group(3));
      IntervalsSource before = Intervals.maxgaps(distance - 1, Intervals.ordered(a, b));
      return switch (connected.group(2)) {
        case "PRE" -> before;
        case "NEAR" -> Intervals.or(before, Intervals.maxgaps(distance - 1, Intervals.ordered(b, a)));
        default -> Intervals.notWithin(a, distance, b);
      };
    }
    Matcher gapped = GAPPED.matcher(request.text());
    if (gapped.matches()) {
      IntervalsSource a = intervalPhrase(gapped.group(1));
      IntervalsSource b = intervalPhrase(gapped.group(4));
      return Intervals.or(
          IntStream.rangeClosed(Integer.parseInt(gapped.group(2)), Integer.parseInt(gapped.group(3)))
              .mapToObj(gap -> Intervals.phrase(Intervals.extend(a, 0, gap), b))
              .toArray(IntervalsSource[]::new));
    }
    if (request.isPhrase()) return intervalPhrase(request.text());
    IntervalsSource[] words = wordsOf(request.text()).flatMap(this::intervalWord).toArray(IntervalsSource[]::new);
    // A width counts both ends; a span does not.
    return Intervals.maxwidth(request.within() + 1, request.ordered() ? Intervals.ordered(words) : Intervals.unordered(words));
  }
}
