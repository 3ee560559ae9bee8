//! Tasks, by hand, by Snakemake and on a real Slurm.

use crate::support::{Desk, installed, records, skip, without_times};

const STUDIES: [&str; 3] = [
    "run cases/wine",
    "frontier cases/small --points 12",
    "replicate cases/wine-sampled --scenarios 5 --replications 3",
];

#[test]
fn tasks_in_any_order_give_the_local_table() {
    for study in STUDIES {
        let desk = Desk::new();
        let planned = desk
            .scdgen(&format!("{study} --executor manual --tasks 3 --out planned"))
            .exits(0);
        assert_eq!(planned.out, "0\n1\n2\n");
        desk.scdgen("task planned 2").exits(0);
        desk.scdgen("task planned 3").exits(2).says("no task 3");
        desk.scdgen("report planned").exits(1).says("not solved yet");
        assert_eq!(desk.scdgen("tasks planned").out, "0\n1\n");
        desk.shell("printf '%s\\n' 1 0 0 2 | xargs -P 4 -n 1 \"$SCDGEN\" task planned")
            .exits(0);
        assert_eq!(
            without_times(records(&desk.read("planned/table.csv"))),
            without_times(desk.table(study))
        );
    }
}

#[test]
fn a_task_refuses_a_case_that_has_changed() {
    let desk = Desk::new();
    desk.shell("cp -rL cases/wine mine && \"$SCDGEN\" run mine --executor manual --out planned && sed -i s/475000/1/ mine/facilities.csv").exits(0);
    desk.scdgen("task planned 0").exits(2).says("the case has changed");
}

#[test]
fn the_snakemake_example_runs() {
    if installed(&["snakemake"]) {
        let desk = Desk::new();
        desk.shell("PATH=$(dirname \"$SCDGEN\"):$PATH snakemake --cores 2 --snakefile \"$ROOT/docs/Snakefile\"")
            .exits(0);
        assert_eq!(
            without_times(records(&desk.read("frontier.csv"))),
            without_times(desk.table("frontier cases/wine --points 24"))
        );
    }
}

#[test]
fn slurm_gives_the_local_table_though_a_task_is_killed() {
    let desk = Desk::new();
    if !installed(&["slurmctld", "slurmd", "sbatch", "ip", "glpsol"]) {
        return;
    }
    if desk.shell("unshare --net true").code != 0 {
        return skip("a private network for Slurm needs root");
    }
    // The first task to reach goal 4 is cancelled there, with goal 3 done.
    desk.script(
        "cancelling",
        "here=$(dirname \"$0\")\nif grep -qs 'goal_4' model.mps && mkdir \"$here/cancelled\"; then trap '' TERM; scancel \"${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID\"; sleep 60; fi\nexec glpsol \"$@\"",
    );
    desk.write(
        "solvers.toml",
        "version = 1\n[solver.cancelling]\nlike = 'glpk'\ncommand = './cancelling'\n",
    );
    let goals = "cases/wine --goal 1 --goal 2 --goal 3 --goal 4 --goal 5 --goal 6 --goal 7 --goal 8 --goal 9 --goal 10";
    let submit = format!(
        "\"$SCDGEN\" run {goals} --solver cancelling --executor slurm --tasks 5 --max-running 2 --latency-wait 2 --sbatch=--time=10 --out rows --format csv"
    );
    desk.script(
        "session",
        &format!(
            "{submit} >first.csv 2>first.log; echo $? >first.code\n\"$SCDGEN\" tasks rows >missing\n{submit} >second.csv 2>second.log\n\
             \"$SCDGEN\" {} --executor slurm --detach --out front >ids || exit\nwhile [ -n \"$(squeue -h)\" ]; do sleep 0.5; done",
            STUDIES[1]
        ),
    );
    desk.shell("\"$ROOT/scripts/with-slurm.sh\" ./session").exits(0);
    assert_eq!(
        desk.read("first.log").matches("Submitted").count(),
        2,
        "five tasks need two arrays of at most four"
    );
    assert_eq!(
        (desk.read("first.code").as_str(), desk.read("missing").as_str()),
        ("1\n", "1\n"),
        "{}",
        desk.read("first.log")
    );
    assert!(desk.read("second.log").contains("Submitted 1 task"));
    assert_eq!(
        records(&desk.read("first.csv"))[2],
        records(&desk.read("second.csv"))[2]
    );
    assert_eq!(
        without_times(records(&desk.read("second.csv"))),
        without_times(desk.table(&format!("run {goals} --solver glpk")))
    );
    assert_eq!(
        without_times(desk.table("report front")),
        without_times(desk.table(STUDIES[1]))
    );
}
