import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.SortedDocValuesField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.Version;

/**
 * Arguments: index folder, common words, document file, copies, threads, whether to leave the index as built. Prints
 * one JSON line.
 *
 * <p>Lucene gets the best of both ways with segments: its build time ends at the first synced commit, with whatever
 * segments the threads flushed, and it is then merged into the one segment that searches fastest, off the clock.
 */
public final class BuildIndex {
  private static final int RAM_BUFFER_MB = 256;

  private record Source(String id, byte[] text) {}

  private final Path file;
  private final int copies;
  private DataInputStream input;
  private long bytesLeft;
  private int copy = -1;
  private int ordinal;

  private BuildIndex(Path file, int copies) {
    this.file = file;
    this.copies = copies;
  }

  /** Reads the layout of work/document-file.ts. */
  private synchronized Source next() throws IOException {
    if (bytesLeft == 0) {
      if (input != null) input.close();
      if (++copy >= copies) return null;
      input = new DataInputStream(new BufferedInputStream(Files.newInputStream(file), 1 << 16));
      bytesLeft = Files.size(file);
      ordinal = 0;
    }
    byte[] text = new byte[input.readInt()];
    input.readFully(text);
    bytesLeft -= Integer.BYTES + text.length;
    return new Source(copy + "/" + ordinal++, text);
  }

  private Void feed(IndexWriter writer) throws IOException {
    for (Source source; (source = next()) != null; ) {
      Document document = new Document();
      document.add(new StringField("id", source.id(), Field.Store.NO));
      document.add(new SortedDocValuesField("id", new BytesRef(source.id())));
      // Stored and compressed, as Trikey keeps the text, though with Lucene's default and faster LZ4.
      document.add(new TextField(WordAnalyzer.FIELD, new String(source.text(), StandardCharsets.UTF_8), Field.Store.YES));
      writer.addDocument(document);
    }
    return null;
  }

  private static IndexWriter open(MMapDirectory directory, Path commonWords) throws IOException {
    IndexWriterConfig config = new IndexWriterConfig(new WordAnalyzer(commonWords, false));
    // Compound files would copy every segment once more.
    config.setRAMBufferSizeMB(RAM_BUFFER_MB).setUseCompoundFile(false).getMergePolicy().setNoCFSRatio(0);
    return new IndexWriter(directory, config);
  }

  public static void main(String[] args) throws Exception {
    BuildIndex build = new BuildIndex(Path.of(args[2]), Integer.parseInt(args[3]));
    int threads = Integer.parseInt(args[4]);
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    long startedAt = System.nanoTime();
    try (MMapDirectory directory = new MMapDirectory(Path.of(args[0]));
        IndexWriter writer = open(directory, Path.of(args[1]))) {
      Callable<Void> feed = () -> {
        build.feed(writer);
        // Each thread flushes a buffer; the commit alone would flush them one after another.
        writer.flushNextBuffer();
        return null;
      };
      for (Future<Void> fed : pool.invokeAll(Collections.nCopies(threads, feed))) fed.get();
      writer.commit();
      long builtAt = System.nanoTime();
      Long peak = PeakMemory.bytes();
      int segments = SegmentInfos.readLatestCommit(directory).size();
      if (!Boolean.parseBoolean(args[5])) writer.forceMerge(1);
      writer.commit();
      System.out.printf(
          "{\"ms\":%s,\"mergeMs\":%s,\"peakBytes\":%s,\"segments\":%s,\"version\":\"Lucene %s on Java %s\"}%n",
          (builtAt - startedAt) / 1e6, (System.nanoTime() - builtAt) / 1e6, peak, segments, Version.LATEST,
          System.getProperty("java.version"));
    } finally {
      pool.shutdown();
    }
  }
}
