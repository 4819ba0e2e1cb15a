//! Whether a stored image is what every kernel takes for granted. A checksum alone would trust
//! whatever wrote the file.

use kmedian_core::metric::{Coordinates, CostRows, Kind, Surface};
use kmedian_core::{Graph, Vertex};
use kmedian_formats::text::amount::MAX_AMOUNT;
use rayon::prelude::*;

use super::feature::Feature;
use super::groups::Groups;
use super::image::Image;
use super::section::{COSTS, INWARD, Lists, OUTWARD, Role, Section, VIEW};

pub(super) fn is_sound(image: &Image) -> bool {
    let count = image.all::<u32>(Section::LabelOrder).len();
    let has = |feature: Feature| feature.is_in(image);
    let has_size =
        |section: Section, size: usize| image.all::<u8>(section).len().is_multiple_of(size);
    let kinds = [Feature::Direction, Feature::Costs, Feature::Points];
    let has_shape = count > usize::from(!has(Feature::Points))
        && kinds.into_iter().filter(|&kind| has(kind)).count() < 2
        && are_lists(image, VIEW, count)
        && (!has(Feature::Direction)
            || [OUTWARD, INWARD].iter().all(|&arcs| are_lists(image, arcs, count)))
        && (!has(Feature::Costs) || are_lists(image, COSTS, count))
        && has_size(Section::Demand, size_of::<f64>())
        && has_size(Section::Fixed, size_of::<Vertex>())
        && are_capacities(image, count)
        && are_rules(image, count)
        && are_streets(image, count)
        && are_labels(image)
        && are_constraints(image, count);
    if !has_shape || !are_mirrored(image.graph(), image.graph()) {
        return false;
    }
    let source = image.source();
    let is_connected = match source.kind {
        Kind::Edges if has(Feature::Direction) || has(Feature::Costs) || has(Feature::Points) => {
            None
        }
        Kind::Edges => Some(reaches_all(source.graph)),
        Kind::Arcs { outward, inward } => (are_mirrored(outward, inward)
            && is_view(source.graph, [outward, inward]))
        .then(|| reaches_all(outward) && reaches_all(inward)),
        Kind::Costs(rows) => are_costs(rows, image.all(Section::Roles))
            .then(|| rows.others.len() / 2 == rows.site_count * (count - rows.site_count)),
        Kind::Points(points) => are_points(points, count).then_some(true),
    };
    is_connected == Some(source.is_connected)
}

fn is_amount(amount: &f64) -> bool {
    amount.is_sign_positive() && *amount <= MAX_AMOUNT
}

/// Whether `lists` hold a list of vertices for each of `count` vertices.
fn are_lists(image: &Image, [offsets, others, lengths]: Lists, count: usize) -> bool {
    let (offsets, others): (&[u64], &[Vertex]) = (image.all(offsets), image.all(others));
    let has_lengths = Feature::Lengths.is_in(image);
    let lengths: &[f64] = image.all(lengths);
    offsets.len() == count + 1
        && (offsets[0], offsets[count]) == (0, others.len() as u64)
        && offsets.is_sorted()
        && others.par_iter().all(|other| other.index() < count)
        && lengths.len() == if has_lengths { others.len() } else { 0 }
        && lengths.par_iter().all(is_amount)
}

/// Whether each vertex has a label, which no other of its role has.
fn are_labels(image: &Image) -> bool {
    let (order, roles): (&[u32], &[u8]) =
        (image.all(Section::LabelOrder), image.all(Section::Roles));
    let labels = image.labels();
    let mut taken = vec![0; labels.len()];
    let both = Role::Client as u8 | Role::Site as u8;
    let mut claim = |(vertex, &at): (usize, &u32)| {
        let bits = roles.get(vertex).copied().unwrap_or(both);
        let before =
            taken.get_mut(at as usize).map(|taken| std::mem::replace(taken, *taken | bits));
        bits <= both && before.is_some_and(|before| before & bits == 0)
    };
    (roles.is_empty() || roles.len() == order.len())
        && order.iter().enumerate().all(&mut claim)
        && labels.numbers.is_sorted()
        && labels.ends.is_sorted()
        && labels.ends.last().is_none_or(|&end| end <= labels.text.len() as u64)
}

/// Whether only clients have demand, only sites can be chosen, and there are some of each.
fn are_constraints(image: &Image, count: usize) -> bool {
    let (roles, fixed): (&[u8], &[Vertex]) = (image.all(Section::Roles), image.all(Section::Fixed));
    let is_demand = |demand: &[f64]| {
        let fits = |(at, amount): (usize, &f64)| {
            amount.is_sign_positive()
                && amount.is_finite()
                && (*amount == 0.0 || Role::Client.is_at(roles, at))
        };
        demand.len() == count
            && demand.iter().enumerate().all(fits)
            && demand.iter().any(|&amount| amount > 0.0)
    };
    let is_mask = |mask: &[u8]| {
        let fits = |(at, &bit): (usize, &u8)| bit <= u8::from(Role::Site.is_at(roles, at));
        mask.len() == count
            && mask.iter().enumerate().all(fits)
            && (mask.contains(&1) || !fixed.is_empty())
    };
    image.get(Section::Demand).map_or(roles.is_empty(), is_demand)
        && image.get(Section::Candidates).map_or(roles.is_empty(), is_mask)
        && fixed.is_sorted_by(|a, b| a < b)
        && fixed.iter().all(|site| site.index() < count && Role::Site.is_at(roles, site.index()))
}

fn are_capacities(image: &Image, count: usize) -> bool {
    let are_amounts = |section: Section, may_lack: bool| {
        let fits =
            |&amount: &f64| (0.0..=MAX_AMOUNT).contains(&amount) || may_lack && amount.is_nan();
        let all: &[f64] = image.all(section);
        image.get::<u8>(section).is_none() || all.len() == count && all.iter().all(fits)
    };
    are_amounts(Section::Capacity, true)
        && are_amounts(Section::Opening, true)
        && are_amounts(Section::Usage, false)
}

fn are_rules(image: &Image, count: usize) -> bool {
    let (roles, limits): (&[u8], &[f64]) = (image.all(Section::Roles), image.all(Section::Limits));
    let are_sites = |section| {
        image
            .all::<Vertex>(section)
            .iter()
            .all(|site| site.index() < count && Role::Site.is_at(roles, site.index()))
    };
    let are_groups = |role: Role| {
        let names = Groups::names(image, role);
        image
            .all::<u32>(role.groups()[0])
            .split_last()
            .is_none_or(|(&number, all)| all.len() == count && number as usize == names.len())
    };
    let mut compared: Vec<Vertex> = image.all(Section::Compared).to_vec();
    compared.sort_unstable();
    (limits.len() == image.limits().section().len()
        || [Section::Limits, Section::Opening]
            .iter()
            .all(|&section| image.get::<u8>(section).is_none()))
        && limits.iter().all(|&limit| limit.is_nan() || limit >= 0.0)
        && image.rules().rate > 0.0
        && image.rules().rate.is_finite()
        && [Section::Today, Section::Excluded].into_iter().all(are_sites)
        && compared.is_sorted_by(|a, b| a < b)
        && compared == image.all(Section::Today)
        && [Role::Site, Role::Client].into_iter().all(are_groups)
}

/// Whether each vertex has a place if any has, and each street its ends and its points.
fn are_streets(image: &Image, count: usize) -> bool {
    let streets: &[[u32; 4]] = image.all(Section::Streets);
    let [places, shapes]: [&[[f64; 2]]; 2] =
        [Section::Places, Section::Shapes].map(|section| image.all(section));
    streets.is_empty() && image.get::<u8>(Section::Places).is_none()
        || places.len() == count
            && streets
                .iter()
                .all(|&[from, to, rank, _]| (from.max(to) as usize) < count && rank <= 3)
            && streets.iter().map(|street| u64::from(street[3])).sum::<u64>() == shapes.len() as u64
            && [places, shapes]
                .iter()
                .flat_map(|all| all.as_flattened())
                .all(|value| value.abs() <= MAX_AMOUNT)
}

/// A hash of an arc. Those of two sets of arcs add up alike only if the sets are the same.
fn mark(from: Vertex, to: Vertex, length: f64) -> u64 {
    let ends = (u64::from(from.0) << 32 | u64::from(to.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (ends ^ ends >> 29 ^ length.to_bits()).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed ^ mixed >> 32
}

/// Whether `back` has just the arcs of `there`, turned round, and `is_list` holds for each list.
fn is_reverse(there: Graph, back: Graph, is_list: impl Fn(Graph, Vertex) -> bool + Sync) -> bool {
    let balance = |at: u32| {
        let vertex = Vertex(at);
        let leaving = there.edges(vertex).map(|(to, length)| mark(vertex, to, length));
        let entering =
            back.edges(vertex).map(|(from, length)| mark(from, vertex, length).wrapping_neg());
        (is_list(there, vertex) && is_list(back, vertex))
            .then(|| leaving.chain(entering).fold(0, u64::wrapping_add))
    };
    let balances = (0..there.vertex_count() as u32).into_par_iter().map(balance);
    balances.try_reduce(|| 0, |a, b| Some(a.wrapping_add(b))) == Some(0)
}

/// Whether two simple graphs are each other's reverse.
fn are_mirrored(there: Graph, back: Graph) -> bool {
    is_reverse(there, back, |graph, vertex| {
        let list = graph.neighbors(vertex);
        list.is_sorted_by(|a, b| a < b) && list.binary_search(&vertex).is_err()
    })
}

/// Whether `view` has an edge just where there is an arc, as long as the shorter way.
fn is_view(view: Graph, arcs: [Graph; 2]) -> bool {
    (0..view.vertex_count() as u32).into_par_iter().map(Vertex).all(|vertex| {
        let mut both: Vec<(Vertex, f64)> = arcs.iter().flat_map(|way| way.edges(vertex)).collect();
        both.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        both.dedup_by_key(|arc| arc.0);
        both.into_iter().eq(view.edges(vertex))
    })
}

fn reaches_all(graph: Graph) -> bool {
    let (mut is_seen, mut queue) = (vec![false; graph.vertex_count()], vec![Vertex(0)]);
    is_seen[0] = true;
    while let Some(vertex) = queue.pop() {
        let new = graph.neighbors(vertex).iter();
        queue.extend(new.filter(|other| !std::mem::replace(&mut is_seen[other.index()], true)));
    }
    !is_seen.contains(&false)
}

fn are_costs(rows: CostRows, roles: &[u8]) -> bool {
    let is_site = |vertex: Vertex| vertex.index() < rows.site_count;
    let is_row = |table: Graph, vertex: Vertex| {
        let mut others = table.neighbors(vertex).to_vec();
        others.sort_unstable();
        let role = if is_site(vertex) { Role::Site } else { Role::Client };
        roles.get(vertex.index()) == Some(&(role as u8))
            && table.edges(vertex).map(|(_, cost)| cost).is_sorted()
            && others.is_sorted_by(|a, b| a < b)
            && others.iter().all(|&other| is_site(other) != is_site(vertex))
    };
    let table = || Graph::from_csr(rows.offsets, rows.others, Some(rows.costs));
    !rows.costs.is_empty() && is_reverse(table(), table(), is_row)
}

fn are_points(points: Coordinates, count: usize) -> bool {
    let limits =
        if points.space.surface == Surface::Sphere { [180.0, 90.0] } else { [MAX_AMOUNT; 2] };
    points.places.len() == count
        && points.places.iter().all(|[x, y]| x.abs() <= limits[0] && y.abs() <= limits[1])
}
