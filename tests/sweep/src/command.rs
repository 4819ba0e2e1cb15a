//! Writes a problem to files, runs `kmhost` on them, and reads what it answers.

use std::fmt::{Debug, Write as _};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rand::seq::SliceRandom;
use serde_json::Value;

use crate::Rng;
use crate::case::{Case, Direction, Distances, Link, Measure, Objective};
use crate::plain::Worth;

/// A run that takes longer than this is ended, and is a fault.
const PATIENCE: Duration = Duration::from_secs(120);

/// A problem as files in a folder.
pub struct Files {
    folder: PathBuf,
    /// The arguments that describe the problem, without its values of k.
    arguments: Vec<String>,
    clients: Labels,
    sites: Labels,
}

/// The number in each one's label.
#[derive(Clone)]
struct Labels(Vec<usize>);

impl Labels {
    fn new(count: usize, shuffle: Option<&mut Rng>) -> Self {
        let mut numbers: Vec<usize> = (0..count).collect();
        shuffle.into_iter().for_each(|rng| numbers.shuffle(rng));
        Self(numbers)
    }

    fn of(&self, at: usize) -> String {
        format!("v{}", self.0[at])
    }

    /// All of them, in the order of their labels.
    fn in_order(&self) -> Vec<usize> {
        let mut order = vec![0; self.0.len()];
        self.0.iter().enumerate().for_each(|(at, &number)| order[number] = at);
        order
    }
}

/// The figures of the sites, as the ends of a table's rows.
#[derive(Default)]
struct SiteColumns {
    titles: String,
    cells: Vec<String>,
    /// The flags that name them.
    flags: String,
}

impl SiteColumns {
    fn of(case: &Case) -> Self {
        let mut all = Self { cells: vec![String::new(); case.sites], ..Self::default() };
        all.add("capacity", "room", case.capacities.as_ref().map(|all| &all.of_site));
        all.add("opening", "rent", case.rules.opening.as_ref());
        all.add("group", "ward", case.rules.groups.as_ref());
        all
    }

    fn add(&mut self, role: &str, title: &str, values: Option<&Vec<impl Debug>>) {
        let Some(values) = values else { return };
        _ = write!(self.titles, ",{title}");
        _ = write!(self.flags, " --{role}-column {title}");
        self.cells.iter_mut().zip(values).for_each(|(row, value)| _ = write!(row, ",{value:?}"));
    }
}

/// What `kmhost` says about one k.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The centers.
    pub set: Vec<usize>,
    /// What it says that they are worth.
    pub worth: Worth,
    /// The value that it says no set beats.
    pub bound: Option<f64>,
    /// Whether it calls the set optimal.
    pub is_optimal: bool,
    /// Under `--cover`, the fewest centers that it says could do.
    pub k_bound: Option<usize>,
    /// Under capacities, each client's centers with the share of it that they serve.
    pub shares: Vec<(usize, usize, f64)>,
}

/// How a run went.
pub struct Outcome {
    /// The exit code, unless it was killed.
    pub code: Option<i32>,
    /// Its warnings and errors.
    pub messages: String,
    /// One for each k that it answered.
    pub answers: Vec<Answer>,
    /// The time after reading.
    pub seconds: f64,
    /// The peak of its largest process.
    pub megabytes: f64,
}

impl Files {
    /// Writes `case` to `folder`. With a generator, the labels and the rows are shuffled.
    pub fn write(case: &Case, folder: &Path, mut shuffle: Option<&mut Rng>) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        let clients = Labels::new(case.clients, shuffle.as_deref_mut());
        let sites = match case.are_clients_sites() {
            true => clients.clone(),
            false => Labels::new(case.sites, shuffle),
        };
        let mut files = Self { folder: folder.to_owned(), arguments: Vec::new(), clients, sites };
        files.write_distances(case)?;
        files.write_features(case)?;
        Ok(files)
    }

    fn pass(&mut self, arguments: &str) {
        self.arguments.extend(arguments.split_whitespace().map(str::to_owned));
    }

    fn save(&self, name: &str, header: &str, rows: impl Iterator<Item = String>) -> io::Result<()> {
        let mut text = format!("{header}\n");
        rows.for_each(|row| _ = writeln!(text, "{row}"));
        fs::write(self.folder.join(name), text)
    }

    fn write_distances(&mut self, case: &Case) -> io::Result<()> {
        self.pass("input.csv");
        let row = |link: &Link| {
            format!("{},{},{:?}", self.clients.of(link.from), self.sites.of(link.to), link.length)
        };
        match &case.distances {
            Distances::Graph { links, has_lengths, direction, is_broken } => {
                // A loop names a vertex that may have no edge.
                let loops: Vec<Link> =
                    (0..case.clients).map(|at| Link { from: at, to: at, length: 1.0 }).collect();
                let named = links.iter().chain(loops.iter().filter(|_| *is_broken));
                self.save("input.csv", "source,target,length", named.map(row))?;
                self.pass(if *has_lengths { "--weighted" } else { "--unweighted" });
                self.pass(if *is_broken { "--all-components" } else { "" });
                self.pass(match direction {
                    Direction::Ignore => "--direction ignore",
                    Direction::FromCenters => "--direction from-centers",
                    Direction::ToCenters => "--direction to-centers",
                });
            }
            Distances::Table(links) => {
                // A pair without a route names a client or a site that may have none.
                let lone = |client, site| {
                    format!("{},{},NA", self.clients.of(client), self.sites.of(site))
                };
                let (mut has_client, mut has_site) =
                    (vec![false; case.clients], vec![false; case.sites]);
                links
                    .iter()
                    .for_each(|link| (has_client[link.from], has_site[link.to]) = (true, true));
                let clients =
                    (0..case.clients).filter(|&at| !has_client[at]).map(|at| lone(at, links[0].to));
                let sites =
                    (0..case.sites).filter(|&at| !has_site[at]).map(|at| lone(links[0].from, at));
                self.save(
                    "input.csv",
                    "client,site,cost",
                    links.iter().map(row).chain(clients).chain(sites),
                )?;
                self.pass("--input-format costs");
            }
            Distances::Points { clients, sites, measure } => {
                let header = if *measure == Measure::Sphere { "id,lon,lat" } else { "id,x,y" };
                let save = |name: &str, places: &[[f64; 2]], labels: &Labels, more: SiteColumns| {
                    let row = |at: usize| {
                        let ([x, y], rest) =
                            (places[at], more.cells.get(at).map_or("", |rest| rest));
                        format!("{},{x:?},{y:?}{rest}", labels.of(at))
                    };
                    let header = format!("{header}{}", more.titles);
                    self.save(name, &header, labels.in_order().into_iter().map(row))
                };
                save("input.csv", clients, &self.clients, SiteColumns::default())?;
                if let Some(sites) = sites {
                    save("sites.csv", sites, &self.sites, SiteColumns::of(case))?;
                    self.pass("--sites sites.csv");
                }
                self.pass("--input-format points");
                self.pass(match measure {
                    Measure::Nearest => "--round nearest",
                    Measure::Up => "--round up",
                    Measure::Plane | Measure::Sphere => "",
                });
            }
        }
        Ok(())
    }

    fn write_features(&mut self, case: &Case) -> io::Result<()> {
        if let Some(demand) = &case.demand {
            let row = |at: usize| format!("{},{:?}", self.clients.of(at), demand[at]);
            self.save("demand.csv", "id,demand", (0..case.clients).map(row))?;
            self.pass("--demand demand.csv");
        }
        self.write_candidates(case)?;
        if let Some(capacities) = &case.capacities {
            self.pass(if capacities.is_split { "--split" } else { "" });
            self.pass("--assign assigned.csv");
        }
        let rules = &case.rules;
        for (flag, sites) in
            [("fixed", &case.fixed), ("exclude", &rules.excluded), ("compare", &rules.today)]
        {
            if !sites.is_empty() {
                let labels: Vec<String> = sites.iter().map(|&at| self.sites.of(at)).collect();
                self.pass(&format!("--{flag} {}", labels.join(",")));
            }
        }
        let [least, most] = rules.per_group;
        let limits = [
            rules.rate.map(|rate| format!("--rate {rate:?}")),
            rules.spend.map(|most| format!("--spend {most:?}")),
            rules.max_new.map(|most| format!("--max-new {most}")),
            rules.groups.as_ref().map(|_| format!("--per-group {least}..{most}")),
            rules.max_distance.map(|most| format!("--max-distance {most:?}")),
        ];
        limits.into_iter().flatten().for_each(|limit| self.pass(&limit));
        self.pass(&match case.objective {
            Objective::Median => String::new(),
            Objective::Center => "--objective center".to_owned(),
            Objective::Coverage(radius) => format!("--objective coverage --radius {radius:?}"),
            Objective::Harmonic => "--objective harmonic".to_owned(),
        });
        Ok(())
    }

    /// The candidates, with a column for each figure that sites have.
    fn write_candidates(&mut self, case: &Case) -> io::Result<()> {
        let columns = SiteColumns::of(case);
        if columns.flags.is_empty() && case.candidates.is_none() {
            return Ok(());
        }
        self.pass(&format!("--candidates candidates.csv {}", columns.flags));
        let row = |at: usize| self.sites.of(at) + &columns.cells[at];
        let header = format!("id{}", columns.titles);
        self.save("candidates.csv", &header, case.listed_sites().into_iter().map(row))
    }

    /// The command that [`Files::run`] runs, to be typed in its folder.
    pub fn line(&self, flags: &str) -> String {
        format!("kmhost run {} {flags}", self.arguments.join(" "))
    }

    /// Runs `kmhost` on the files, with more `flags`.
    pub fn run(&self, kmhost: &Path, flags: &str) -> io::Result<Outcome> {
        let [result, messages, assigned] =
            ["result.json", "messages.txt", "assigned.csv"].map(|name| self.folder.join(name));
        _ = fs::remove_file(&assigned);
        let mut command = Command::new(kmhost);
        command
            .arg("run")
            .args(&self.arguments)
            .args(flags.split_whitespace())
            .args(["--format", "json"]);
        command.current_dir(&self.folder).stdin(Stdio::null());
        command.stdout(File::create(&result)?).stderr(File::create(&messages)?);
        let started = Instant::now();
        let (code, megabytes) = wait(command.spawn()?)?;
        let seconds = started.elapsed().as_secs_f64();
        let json: Value = serde_json::from_slice(&fs::read(result)?).unwrap_or_default();
        let rows = fs::read_to_string(assigned).unwrap_or_default();
        let results = json["results"].as_array().map_or(&[][..], Vec::as_slice);
        let answers =
            results.iter().map(|result| self.answer(result, &rows)).collect::<Option<_>>();
        let reading: f64 =
            ["read", "build"].iter().filter_map(|stage| json["stages"][stage].as_f64()).sum();
        Ok(Outcome {
            code,
            messages: fs::read_to_string(messages)?,
            answers: answers.ok_or_else(|| io::Error::other("a result lacks a field"))?,
            seconds: seconds - reading,
            megabytes,
        })
    }

    /// One entry of the JSON's `results`, with its part of the `rows` of `--assign`.
    fn answer(&self, result: &Value, rows: &str) -> Option<Answer> {
        let (clients, sites) = (self.clients.in_order(), self.sites.in_order());
        let find = |order: &[usize], label: &str| {
            order.get(label.strip_prefix('v')?.parse::<usize>().ok()?).copied()
        };
        let centers =
            result["centers"].as_array()?.iter().map(|label| find(&sites, label.as_str()?));
        let (k, has_shares) = (result["k"].to_string(), rows.contains(",distance,share"));
        let share = |row: &str| match row.split(',').collect::<Vec<_>>()[..] {
            [own, client, center, _, ref rest @ ..] if own == k => {
                let share = if has_shares { rest.first()?.parse().ok()? } else { 1.0 };
                Some((find(&clients, client)?, find(&sites, center)?, share))
            }
            _ => None,
        };
        Some(Answer {
            set: centers.collect::<Option<_>>()?,
            worth: Worth {
                value: result["value"].as_f64()?,
                unreached: result["unreached_demand"].as_f64()?,
            },
            bound: result["bound"].as_f64(),
            is_optimal: result["optimal"].as_bool()?,
            k_bound: result["k_bound"].as_u64().map(|k| k as usize),
            shares: rows.lines().filter_map(share).collect(),
        })
    }
}

/// The exit code of `child`, and the peak megabytes of the largest of it and its own children.
#[allow(unsafe_code, reason = "only this system call tells a child's memory")]
fn wait(mut child: Child) -> io::Result<(Option<i32>, f64)> {
    let (started, mut status) = (Instant::now(), 0);
    // SAFETY: the struct holds only numbers.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    loop {
        // SAFETY: both pointers are to live variables.
        match unsafe { libc::wait4(child.id() as i32, &mut status, libc::WNOHANG, &mut usage) } {
            0 if started.elapsed() > PATIENCE => child.kill()?,
            0 => {}
            -1 => return Err(io::Error::last_os_error()),
            _ => break,
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    let code = libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status));
    Ok((code, usage.ru_maxrss as f64 * unit / 1e6))
}
