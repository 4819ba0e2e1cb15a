//! A plugin that misbehaves as its parameter says.

use std::hint::black_box;
use std::time::Duration;

use kmedian_sdk::{About, Answer, Method, Parameter, Request, Result, Support, Vertex};

struct Faulty;

impl Method for Faulty {
    /// Without a fault it still ignores the candidates and fixed sites, and never repeats itself.
    const ABOUT: About = About::new("faulty", "Misbehaves")
        .supports(Support::ALL)
        .parameters(&[Parameter::new("fault", "none", "What to do wrong")]);

    fn solve(request: &Request) -> Result<Answer> {
        let (graph, k) = (request.graph(), request.max_k());
        let mut ranking: Vec<Vertex> = graph.vertices().collect();
        match &*request.parameter::<String>("fault")? {
            "error" => return Err("no idea \x1b[31mhow".into()),
            "panic" => panic!("on purpose"),
            "bad-vertex" => _ = request.problem().farness(&[Vertex(1000)]),
            "segfault" => unsafe {
                black_box(std::ptr::without_provenance_mut::<u8>(8)).write_volatile(1)
            },
            "write" => unsafe {
                graph.neighbors(Vertex(0)).as_ptr().cast_mut().write_volatile(Vertex(1))
            },
            "overflow" => _ = recurse(0),
            "abort" => std::process::abort(),
            "exit" => std::process::exit(0),
            "hang" => hang(),
            "hang-after-answer" => {
                request.propose(&Answer::Ranking(ranking));
                hang()
            }
            "hang-with-child" => {
                let child = std::process::Command::new("sleep").arg("600").spawn()?;
                std::fs::write("pids.part", format!("{} {}", std::process::id(), child.id()))?;
                std::fs::rename("pids.part", "pids")?;
                hang()
            }
            "memory" => {
                black_box(vec![1u8; 400 << 20].leak());
                hang()
            }
            "flood" => loop {
                println!("{:1000}", "");
            },
            "chatter" => println!("{{\"Done\": \x1b[2J"),
            "short" => ranking.truncate(k - 1),
            "repeat" => ranking[1] = ranking[0],
            "range" => ranking[0] = Vertex(u32::MAX),
            "set-size" => {
                return Ok(Answer::Sets(
                    request.ks().iter().map(|&k| ranking[..=k].to_vec()).collect(),
                ));
            }
            "no-sets" => return Ok(Answer::Sets(Vec::new())),
            _ => ranking.rotate_left(std::process::id() as usize % graph.vertex_count()),
        }
        Ok(Answer::Ranking(ranking))
    }
}

fn hang() -> ! {
    loop {
        std::thread::sleep(Duration::from_secs(1));
    }
}

fn recurse(depth: u64) -> u64 {
    if black_box(depth) == u64::MAX { 0 } else { black_box([recurse(depth + 1); 64])[0] }
}

kmedian_sdk::export!(Faulty);
