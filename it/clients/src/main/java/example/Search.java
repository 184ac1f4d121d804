package example;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.store.MMapDirectory;

/** Lucene builds an index inside an archive, adds to it, and searches it there. */
public final class Search {
  private static final int DOCUMENTS = 5000;

  private Search() {}

  public static void main(String[] args) throws IOException {
    Path work = Files.createTempDirectory(Path.of(""), "search");
    for (String name : List.of("index.tar", "index.tar.gz")) {
      Path archive = work.resolve(name);
      add(archive, 0);
      add(archive, DOCUMENTS);
      search(archive);
      System.out.println(name + ": built and searched");
    }
  }

  private static void add(Path archive, int first) throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(archive);
        Directory index = FSDirectory.open(tar.getPath("/index"));
        IndexWriter writer =
            new IndexWriter(index, new IndexWriterConfig().setMaxBufferedDocs(300))) {
      for (int i = first; i < first + DOCUMENTS; i++) {
        Document document = new Document();
        document.add(new TextField("body", "group" + i % 10 + " item" + i, Field.Store.YES));
        writer.addDocument(document);
      }
    }
  }

  private static void search(Path archive) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(archive);
        Directory index = FSDirectory.open(tar.getPath("/index"));
        DirectoryReader reader = DirectoryReader.open(index)) {
      Check.equal(MMapDirectory.class, index.getClass());
      IndexSearcher searcher = new IndexSearcher(reader);
      Check.equal(2 * DOCUMENTS / 10, searcher.count(new TermQuery(new Term("body", "group3"))));
      int found = searcher.search(new TermQuery(new Term("body", "item7777")), 1).scoreDocs[0].doc;
      Check.equal("group7 item7777", searcher.storedFields().document(found).get("body"));
      for (LeafReaderContext segment : reader.leaves()) {
        segment.reader().checkIntegrity();
      }
    }
  }
}
