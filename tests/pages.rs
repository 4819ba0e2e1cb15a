//! The pages. `.ci/pages.py` also opens them in a browser.

use crate::support::Folder;

#[test]
fn labels_stay_text_in_a_page() {
    let folder = Folder::with_graph(
        "<script>alert(1)</script>\t'><img src=x>\n'><img src=x>\t\x1b[31m&amp;\n",
    );
    folder.run("run g.txt -k 1..3 --certify --report '<b>.html'").success();
    let page = folder.read("<b>.html");
    assert!(["<script", "<img", "<b>", "\x1b"].iter().all(|markup| !page.contains(markup)));
    assert!(
        page.contains("<li>&lt;script&gt;alert(1)&lt;/script&gt;</li>")
            && page.contains("&amp;amp;")
    );
    assert_eq!(page.matches("<svg").count(), 9);
}

#[test]
fn degenerate_results_still_make_a_page() {
    for (graph, flags) in [
        ("a b\n", "-k 2"),
        ("a b 0\nb c 0\n", "--weighted --exact"),
        ("a b 1e90\nb c 1e-90\n", "--weighted -k 1"),
    ] {
        let folder = Folder::with_graph(graph);
        folder.run(&format!("run g.txt {flags} --report r.html")).success();
        folder
            .run(&format!(
                "distribution g.txt -k 1..2 --report d.html {}",
                if graph.len() > 4 { "--weighted" } else { "" }
            ))
            .success();
        assert!(
            ["r.html", "d.html"]
                .map(|name| folder.read(name))
                .iter()
                .all(|page| page.contains("<svg") && !page.contains("NaN"))
        );
    }
}
