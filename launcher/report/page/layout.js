// Places a graph so that distances on the page follow distances along its edges, as in Zheng, Pawar and Goodman,
// "Graph Drawing by Stochastic Gradient Descent". The same graph always gives the same picture.

function seededRandom() {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** The length of the shortest path between each pair, or Infinity. An edge is {ends, length}. */
function pathLengths(count, edges) {
  const neighbours = Array.from({length: count}, () => []);
  for (const {ends: [first, second], length} of edges) {
    neighbours[first].push({other: second, length});
    neighbours[second].push({other: first, length});
  }
  return neighbours.map((_, source) => {
    const lengths = new Float64Array(count).fill(Infinity);
    lengths[source] = 0;
    const pending = new Set([source]);
    for (const vertex of pending) {
      pending.delete(vertex);
      for (const {other, length} of neighbours[vertex]) {
        if (lengths[vertex] + length < lengths[other]) {
          lengths[other] = lengths[vertex] + length;
          pending.add(other);
        }
      }
    }
    return lengths;
  });
}

/** Every pair, as first * count + second, in random order. */
function shuffledPairs(count, random) {
  const pairs = new Uint32Array((count * (count - 1)) / 2);
  let filled = 0;
  for (let first = 0; first < count; ++first) {
    for (let second = 0; second < first; ++second) {
      const place = Math.floor(random() * (filled + 1));
      pairs[filled++] = pairs[place];
      pairs[place] = first * count + second;
    }
  }
  return pairs;
}

/** Turns the points about their centre until they are as wide and low as they can be. */
function levelled(points) {
  const mean = (term) => sum(points.map(term)) / points.length;
  const [centreX, centreY] = [mean((point) => point.x), mean((point) => point.y)];
  points = points.map(({x, y}) => ({x: x - centreX, y: y - centreY}));
  const angle = Math.atan2(2 * mean(({x, y}) => x * y), mean(({x, y}) => x * x - y * y)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const turned = points.map(({x, y}) => ({x: x * cos + y * sin, y: y * cos - x * sin}));
  return turned[0].x > 0 ? turned.map(({x, y}) => ({x: -x, y})) : turned;
}

function layOut(count, edges) {
  const rounds = count > 1000 ? 8 : count > 300 ? 30 : 120;
  const random = seededRandom();
  const lengths = pathLengths(count, edges);
  const longest = Math.max(1, ...lengths.map((row) => Math.max(...row.filter(Number.isFinite))));
  const apart = 0.6 * longest + 1;  // For parts that nothing joins.
  const pairs = shuffledPairs(count, random);
  const points = lengths.map(() => ({x: random(), y: random()}));
  for (let round = 0; round < rounds; ++round) {
    const step = longest ** 2 * (0.02 / longest ** 2) ** (round / (rounds - 1));
    for (const pair of pairs) {
      const [first, second] = [Math.floor(pair / count), pair % count];
      const wanted = lengths[first][second] === Infinity ? apart : lengths[first][second];
      const dx = points[first].x - points[second].x;
      const dy = points[first].y - points[second].y;
      const actual = Math.sqrt(dx * dx + dy * dy) || 1e-9;
      const pull = (Math.min(1, step / (wanted * wanted)) * (actual - wanted)) / (2 * actual);
      points[first].x -= pull * dx;
      points[first].y -= pull * dy;
      points[second].x += pull * dx;
      points[second].y += pull * dy;
    }
  }
  return levelled(points);
}
