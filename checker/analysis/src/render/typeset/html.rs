//! One HTML file that holds a handout's data, with the style and the script that draw it.

use super::document::Handout;

pub(super) fn page(handout: &Handout, style: &str, script: &str) -> String {
    // With no `<` in it, the data cannot end its element.
    let data = serde_json::to_string(handout).unwrap_or_default().replace('<', "\\u003c");
    let title = handout.title.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="ponens {version}">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header><h1>{title}</h1></header>
<noscript>This page draws itself with JavaScript.</noscript>
<div class="columns">
<aside id="side"><div class="editor"><pre id="source"></pre></div><div id="card" hidden></div></aside>
<main id="main"></main>
</div>
<script id="data" type="application/json">{data}</script>
<script type="module">
{script}</script>
</body>
</html>
"#,
        version = env!("CARGO_PKG_VERSION"),
    )
}
