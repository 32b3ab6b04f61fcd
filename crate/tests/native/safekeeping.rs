//! No command destroys a file that it was not told to replace.

use std::fs;

use crate::desk::Desk;

#[test]
fn a_sweep_leaves_other_results_in_its_folder_alone() {
    let desk = Desk::new();
    desk.expect(0, "run lamb-oseen --set time.end=0.01 --out study/run_0001");
    let before = desk.contents("study/run_0001");
    let sweep = "sweep lamb-oseen --set time.end=0.01 --vary viscosity=0.01,0.02 --out study";
    assert!(desk.expect(2, sweep).contains("run_0001 holds results that are not this sweep's"));
    assert!(desk.expect(2, &format!("{sweep} --resume")).contains("not this sweep's"));
    assert!(desk.contents("study/run_0001") == before);
    desk.expect(0, &format!("{sweep} --overwrite"));
    assert!(desk.contents("study/run_0001") != before);
}

#[test]
fn a_sweep_does_not_mix_runs_of_two_versions_of_a_file() {
    let desk = Desk::new();
    let text = "time.end = 0.01\nvorticity = [{ kind = 'measured', path = 'a.txt' }]";
    fs::write(desk.path("a.toml"), text).unwrap();
    fs::write(desk.path("a.txt"), crate::properties::small_survey(3)).unwrap();
    desk.expect(0, "sweep a.toml --vary viscosity=0.01");
    fs::write(desk.path("a.txt"), crate::properties::small_survey(4)).unwrap();
    assert!(
        desk.expect(2, "sweep a.toml --vary viscosity=0.01,0.02 --resume").contains("`a.txt` has changed")
    );
}

#[test]
fn files_named_like_temporary_ones_survive() {
    let desk = Desk::new();
    fs::write(desk.path("a.txt"), crate::properties::small_survey(3)).unwrap();
    fs::create_dir(desk.path("results")).unwrap();
    let own = ["x.partial", "results/.partial-notes"];
    own.iter().for_each(|name| fs::write(desk.path(name), "mine").unwrap());
    desk.expect(0, "fit a.txt --case x.toml");
    desk.expect(0, "run x.toml --set time.end=0.01 --set output.every=1 --out results");
    assert_eq!(own.map(|name| desk.read(name)), ["mine"; 2]);
}
