//! Each file in `ui/` must fail with the errors in the `.stderr` file beside it.
//! `TRYBUILD=overwrite` writes those files.

#[test]
fn mistakes_get_their_errors() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
