//! Drives a page in headless Chromium.

use std::process::Command;

/// Presses the keys on the page, and returns the value of `expression` as JSON.
pub fn after_keys(page: &str, keys: &[&str], expression: &str) -> serde_json::Value {
    let driver = format!(
        "<script>for (const key of {keys:?}) document.dispatchEvent(new KeyboardEvent('keydown', {{ key }}));
        const all = (selector) => [...document.querySelectorAll(selector)].map((it) => it.textContent);
        document.body.textContent = '@' + JSON.stringify({expression}).replace(/[<>&]/g, '_') + '@';</script></body>"
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("driven.html"), page.replace("</body>", &driver)).unwrap();
    let mut browser = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    browser.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    browser.args(is_root.then_some("--no-sandbox"));
    browser.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    let output = browser.arg(folder.path().join("driven.html")).output().unwrap();
    let page = String::from_utf8(output.stdout).unwrap();
    let (_, body) =
        page.split_once("<body>@").unwrap_or_else(|| panic!("the script failed: {page}"));
    serde_json::from_str(&body[..body.rfind('@').unwrap()]).unwrap()
}
