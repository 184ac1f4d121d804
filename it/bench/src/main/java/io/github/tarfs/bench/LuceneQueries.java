package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Random;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.StoredFields;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Queries on one Lucene index, in a plain tar and unpacked, each fetching its ten best hits. */
@State(Scope.Benchmark)
public class LuceneQueries {
  private static final int DOCUMENTS = 200_000;
  private static final int WORDS = 2000;
  private static final int QUERIES = 3000;
  private static final int HITS = 10;

  @Param({"tarfs", "directory"})
  public String system;

  private IndexSearcher searcher;

  @Setup
  public void open() throws IOException {
    Path unpacked = Data.kept("lucene", LuceneQueries::build);
    Path archive = Data.kept("lucene.tar", tar -> Data.run("tar", "-cf", tar, "-C", unpacked, "."));
    Path index = system.equals("tarfs") ? TarFileSystems.open(archive).getPath("/") : unpacked;
    searcher = new IndexSearcher(DirectoryReader.open(FSDirectory.open(index)));
    searcher.setQueryCache(null);
  }

  private static void build(Path directory) throws IOException {
    Random random = new Random(1);
    try (Directory index = FSDirectory.open(directory);
        IndexWriter writer = new IndexWriter(index, new IndexWriterConfig())) {
      for (int i = 0; i < DOCUMENTS; i++) {
        StringBuilder body = new StringBuilder();
        for (int word = 0; word < 40; word++) {
          body.append(word(random)).append(' ');
        }
        Document document = new Document();
        document.add(new TextField("body", body.toString(), Field.Store.YES));
        writer.addDocument(document);
      }
    }
  }

  private static String word(Random random) {
    return "w" + random.nextInt(WORDS);
  }

  @Benchmark
  public void search() throws IOException {
    Random random = new Random(2);
    StoredFields stored = searcher.storedFields();
    int matching = 0;
    for (int i = 0; i < QUERIES; i++) {
      String required = word(random);
      Query query =
          new BooleanQuery.Builder()
              .add(new TermQuery(new Term("body", required)), BooleanClause.Occur.MUST)
              .add(new TermQuery(new Term("body", word(random))), BooleanClause.Occur.SHOULD)
              .build();
      for (ScoreDoc hit : searcher.search(query, HITS).scoreDocs) {
        matching += stored.document(hit.doc).get("body").contains(required + " ") ? 1 : 0;
      }
    }
    Data.check(QUERIES * HITS, matching);
  }
}
