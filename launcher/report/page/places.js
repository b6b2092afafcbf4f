// Where the groups of the network stand. Each layout gives a function of the frame's width, which returns its height
// and the points, in pixels from its top left corner.

const mean = (numbers) => sum(numbers) / numbers.length;
const quantile = (numbers, share) => [...numbers].sort((a, b) => a - b)[Math.floor(share * numbers.length)];
const distance = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);
const centreOf = (points) => ({x: mean(points.map(({x}) => x)), y: mean(points.map(({y}) => y))});

function neighboursOf({groups, edges}) {
  const neighbours = groups.map(() => []);
  for (const {ends: [first, second]} of edges) {
    neighbours[first].push(second);
    neighbours[second].push(first);
  }
  return neighbours;
}

/** Fits the points to a frame no higher than `tallest`. It may widen the picture by up to `stretch`. */
function framed(points, width, tallest, stretch) {
  const [across, down] = ['x', 'y'].map((axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return {middle: low / 2 + high / 2, extent: high - low};
  });
  const room = {x: Math.max(width - 2 * Math.min(60, width / 14), 60), y: tallest - 56};
  const perPixel = Math.max(across.extent / room.x, down.extent / room.y) || 1;
  const perPixelAcross = Math.max(across.extent / room.x, perPixel / stretch);
  const height = Math.max(120, Math.ceil(down.extent / perPixel) + 56);
  const toPixels = ({x, y}) =>
      ({x: width / 2 + (x - across.middle) / perPixelAcross, y: height / 2 + (y - down.middle) / perPixel});
  return {height, points: points.map(toPixels), toPixels, perPixel};
}

/** Links far longer than most are drawn longer, so that the regions behind them stand apart. */
function withLengths(edges) {
  const usual = quantile(edges.map((edge) => edge.delay_s).filter((delay) => delay > 0), 0.5) ?? 1;
  return edges.map(
      (edge) => ({...edge, length: 1 + 2 * Math.min(2, Math.max(0, Math.log10(edge.delay_s / usual / 4)))}));
}

function byLinks({groups, edges}) {
  const points = layOut(groups.length, withLengths(edges));
  const upright = points.map(({x, y}) => ({x: y, y: x}));
  return (width) => width < 500 && groups.length > 14 ? framed(upright, width, 560, 1) :
                                                        framed(points, width, groups.length > 14 ? 440 : 220, 2.2);
}

/** Puts each missing point amid its neighbours, or beside the only one that has a place. */
function fillIn(points, neighbours) {
  const known = points.filter(Boolean);
  const centre = centreOf(known);
  const step = mean(known.map((point) => distance(point, centre))) / 8;
  const beside = ({x, y}, index) => ({x: x + step * Math.cos(2.4 * index), y: y + step * Math.sin(2.4 * index)});
  const reached = new Set(neighbours.flatMap((others, index) => (points[index] ? others : [])));
  for (const index of reached) {
    if (points[index]) continue;
    const around = neighbours[index].map((other) => points[other]).filter(Boolean);
    points[index] = around.length > 1 ? centreOf(around) : beside(around[0], index);
    for (const other of neighbours[index]) reached.add(other);
  }
  return points.map((point, index) => point ?? beside(centre, index));
}

/** Nudges apart the points that would hide each other, such as the routers of one city. */
function separate(points, gap) {
  for (let round = 0; round < 12; ++round) {
    points.forEach((point, index) => {
      for (let before = 0; before < index; ++before) {
        const other = points[before];
        if (Math.abs(point.x - other.x) >= gap || Math.abs(point.y - other.y) >= gap) continue;
        const apart = distance(point, other);
        const angle = apart > 0 ? Math.atan2(point.y - other.y, point.x - other.x) : 2.4 * index;
        const push = Math.max(0, gap - apart) / 2;
        for (const [moved, by] of [[point, push], [other, -push]]) {
          moved.x += by * Math.cos(angle);
          moved.y += by * Math.sin(angle);
        }
      }
    });
  }
}

/** `project` takes a group's coordinates to a point whose y grows downwards. */
function atCoordinates(map, project) {
  const points = fillIn(map.groups.map(({at}) => at && project(at)), neighboursOf(map));
  return (width) => {
    const frame = framed(points, width, points.length > 14 ? 640 : 360, 1);
    const gap = Math.min(13, Math.sqrt(width * frame.height / points.length) / 5);
    separate(frame.points, gap);
    return {...frame, largestRadius: 0.45 * gap};
  };
}

const onPlane = (map) => atCoordinates(map, ([x, y]) => ({x, y: -y}));

/** The longitude at which the widest gap between them ends. The map is cut in that gap, wherever the date line is. */
function westernmost(longitudes) {
  const sorted = longitudes.map((degrees) => (degrees + 720) % 360).sort((a, b) => a - b);
  const gaps = sorted.map((degrees, index) => degrees - (index > 0 ? sorted[index - 1] : sorted.at(-1) - 360));
  return sorted[gaps.indexOf(Math.max(...gaps))];
}

/** Meridians and parallels at round degrees, as {axis, at, text}, where `at` is in pixels. */
function graticule({toPixels, perPixel, height}, width, west, project) {
  const step = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30].find((degrees) => degrees / perPixel > 70) ?? 60;
  const lines = [];
  const add = (axis, coordinates, degrees, [positive, negative], end) => {
    const at = toPixels(project(coordinates))[axis];
    const side = Math.abs(degrees) % 180 === 0 ? '' : degrees > 0 ? positive : negative;
    if (at > 20 && at < end - 20) lines.push({axis, at, text: `${rounded(Math.abs(degrees), 5)}°${side}`});
  };
  for (let line = Math.ceil((west - 180) / step); line * step < west + 360; ++line) {
    add('x', [line * step, 0], (line * step + 540) % 360 - 180, 'EW', width);
  }
  for (let line = Math.ceil(-80 / step); line * step <= 80; ++line)
    add('y', [west, line * step], line * step, 'NS', height);
  return lines;
}

/** In Mercator's projection, which is that of the maps that readers know. */
function onGlobe(map) {
  const west = westernmost(map.groups.filter(({at}) => at).map(({at}) => at[0]));
  const project = ([east, north]) =>
      ({x: east, y: -Math.asinh(Math.tan(Math.max(-85, Math.min(85, north)) * Math.PI / 180)) * 180 / Math.PI});
  const eastOfCut = (east) => ((east + 720) % 360 < west ? 360 : 0) + (east + 720) % 360;
  const fit = atCoordinates(map, ([east, north]) => project([eastOfCut(east), north]));
  return (width) => {
    const frame = fit(width);
    return {...frame, graticule: graticule(frame, width, west, project)};
  };
}

/** The groups of each tier from left to right, the hosts first. A group stands near those that it is linked to. */
function tierRows(map) {
  const tierOf = (index) => map.groups[index].tier ?? 0;
  const tiers = [...new Set(map.groups.map((_, index) => tierOf(index)))].sort((a, b) => a - b);
  const rows = tiers.map((tier) => [...map.groups.keys()].filter((index) => tierOf(index) === tier));
  const neighbours = neighboursOf(map);
  const follow = (row, fixed) => {
    const places = new Map(fixed.map((index, place) => [index, place]));
    const pull = new Map(row.map((index) => {
      const linked = neighbours[index].filter((other) => places.has(other));
      return [index, linked.length > 0 ? mean(linked.map((other) => places.get(other))) : fixed.length];
    }));
    row.sort((a, b) => pull.get(a) - pull.get(b));
  };
  if (rows.length > 1) follow(rows[0], rows[1]);
  for (let tier = 2; tier < rows.length; ++tier) follow(rows[tier], rows[tier - 1]);
  return rows;
}

function inTiers(map) {
  const rows = tierRows(map);
  return (width) => {
    const margin = Math.min(80, width / 12);
    const points = [];
    rows.forEach((row, tier) => row.forEach((index, place) => {
      points[index] = {
        x: margin + (width - 2 * margin) * (place + 0.5) / row.length,
        y: 32 + 100 * (rows.length - 1 - tier)
      };
    }));
    return {height: 100 * rows.length - 36, points, rows};
  };
}

const layouts = {
  links: byLinks,
  plane: onPlane,
  globe: onGlobe,
  tiers: inTiers
};
