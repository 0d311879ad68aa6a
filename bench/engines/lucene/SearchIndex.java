import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.MultiDocValues;
import org.apache.lucene.index.SortedDocValues;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TopDocs;
import org.apache.lucene.search.TopScoreDocCollector;
import org.apache.lucene.search.TopScoreDocCollectorManager;
import org.apache.lucene.store.MMapDirectory;

/**
 * Arguments: index folder, common words, milliseconds of warming, milliseconds of a class's turn, hits in a page,
 * whether to use intervals for every window, whether to leave the index on disk until it is read. Each line of
 * standard input is a warming list's number (-1 for a timed query), window, ordered, text and work, with tabs between.
 * Prints one JSON line.
 */
public final class SearchIndex {
  private final IndexSearcher searcher;
  private final Queries queries;
  /** In memory, as Trikey has them: a stored id would cost the decompression of the text beside it. */
  private final String[] ids;
  private final String[] hits;
  /** Made while warming. */
  private Counter counter;

  private SearchIndex(DirectoryReader reader, Queries queries, int top) throws IOException {
    this.queries = queries;
    searcher = new IndexSearcher(reader);
    searcher.setQueryCache(null);
    hits = new String[top];
    ids = new String[reader.maxDoc()];
    SortedDocValues values = MultiDocValues.getSortedValues(reader, "id");
    while (values.nextDoc() < ids.length) ids[values.docID()] = values.lookupOrd(values.ordValue()).utf8ToString();
  }

  /** From the text of a query to the ids of its best hits. Returns the count, which is exact but for DEFAULTS. */
  private int search(Request request) throws IOException {
    if (request.work() == Request.Work.DOCUMENTS) return searcher.count(queries.parse(request));
    if (request.work() == Request.Work.DEFAULTS) return page(searcher.search(queries.parse(request), hits.length));
    if (request.work() != Request.Work.SEARCH) {
      if (counter == null) counter = new Counter(searcher, hits.length);
      return counter.run(queries.spans(request), request.work());
    }
    TopScoreDocCollector collector = new TopScoreDocCollectorManager(hits.length, Integer.MAX_VALUE).newCollector();
    searcher.search(queries.parse(request), collector);
    return page(collector.topDocs());
  }

  private int page(TopDocs top) {
    ScoreDoc[] best = top.scoreDocs;
    for (int i = 0; i < best.length; i++) hits[i] = ids[best[i].doc];
    return (int) top.totalHits.value;
  }

  private int warm(List<List<Request>> lists, long nanos, long turnNanos) throws IOException {
    int[] asked = new int[lists.size()];
    for (long end = System.nanoTime() + nanos; !lists.isEmpty() && System.nanoTime() < end; ) {
      for (int i = 0; i < asked.length; i++) {
        List<Request> list = lists.get(i);
        for (long turnEnd = System.nanoTime() + turnNanos; System.nanoTime() < turnEnd; ) {
          search(list.get(asked[i]++ % list.size()));
        }
      }
    }
    return Arrays.stream(asked).sum();
  }

  public static void main(String[] args) throws IOException {
    Map<Integer, List<Request>> lists = new TreeMap<>(Map.of(-1, new ArrayList<>()));
    for (String line : new String(System.in.readAllBytes(), StandardCharsets.UTF_8).split("\n")) {
      String[] fields = line.split("\t");
      Request.Work work = Request.Work.valueOf(fields[4].toUpperCase(Locale.ROOT));
      Request request = new Request(Integer.parseInt(fields[1]), Boolean.parseBoolean(fields[2]), fields[3], work);
      lists.computeIfAbsent(Integer.parseInt(fields[0]), list -> new ArrayList<>()).add(request);
    }
    List<Request> timed = lists.remove(-1);

    MMapDirectory directory = new MMapDirectory(Path.of(args[0]));
    // Preloaded, no timed query pays for a page fault. The mapped index then counts as resident memory.
    if (!Boolean.parseBoolean(args[6])) directory.setPreload(MMapDirectory.ALL_FILES);
    Queries queries = new Queries(new WordAnalyzer(Path.of(args[1]), true), Boolean.parseBoolean(args[5]));
    SearchIndex index = new SearchIndex(DirectoryReader.open(directory), queries, Integer.parseInt(args[4]));
    int warmed =
        index.warm(List.copyOf(lists.values()), Long.parseLong(args[2]) * 1_000_000, Long.parseLong(args[3]) * 1_000_000);

    double[] ms = new double[timed.size()];
    int[] totals = new int[timed.size()];
    for (int i = 0; i < ms.length; i++) {
      long startedAt = System.nanoTime();
      totals[i] = index.search(timed.get(i));
      ms[i] = (System.nanoTime() - startedAt) / 1e6;
    }
    System.out.printf("{\"warmed\":%s,\"peakBytes\":%s,\"ms\":%s,\"totals\":%s}%n",
        warmed, PeakMemory.bytes(), Arrays.toString(ms), Arrays.toString(totals));
  }
}
