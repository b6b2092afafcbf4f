// Writes names beside the points of a chart, so that none covers another name or a point.

const mostLabelled = 60;
const labelHeight = 13;
const boxesMeet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const boxAround = ({x, y}, across, down) => ({left: x - across, right: x + across, top: y - down, bottom: y + down});

function lineMeetsBox([from, to], box) {
  const span = {
    left: Math.min(from.x, to.x),
    right: Math.max(from.x, to.x),
    top: Math.min(from.y, to.y),
    bottom: Math.max(from.y, to.y)
  };
  if (!boxesMeet(span, box)) return false;
  const side = (x, y) => Math.sign((to.x - from.x) * (y - from.y) - (to.y - from.y) * (x - from.x));
  return Math.abs(sum([box.left, box.right].map((x) => side(x, box.top) + side(x, box.bottom)))) < 4;
}

/** The boxes that a name could take, the best first: below its point, above it, beside it, and at its corners. */
function labelBoxes({x, y, radius}, width) {
  const ways = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]];
  return ways.map(([right, down]) => {
    const gap = radius + (right && down ? 0.5 : 3);
    const middle = {x: x + right * (gap + width / 2), y: y + down * (gap + labelHeight / 2)};
    return {...middle, ...boxAround(middle, width / 2, labelHeight / 2)};
  });
}

/**
 * Each name takes the free box that the fewest lines cross, and that is least like the name of another point. One that
 * finds no free box is left out.
 */
function placeLabels({ctx, width, height}, points, labels, lines) {
  const taken = points.map((point) => boxAround(point, point.radius, point.radius));
  const nearPoints = points.map((point) => boxAround(point, point.radius + 4, point.radius + 4));
  const isFree = (box) => box.left >= 0 && box.right <= width && box.top >= 0 && box.bottom <= height &&
      !taken.some((other) => boxesMeet(box, other));
  const placed = [];
  for (const {index, text} of labels) {
    const free = labelBoxes(points[index], ctx.measureText(text).width + 4).filter(isFree);
    if (free.length === 0) continue;
    const costs = free.map(
        (box) => lines.filter((line) => lineMeetsBox(line, box)).length +
            4 * nearPoints.filter((near, other) => other !== index && boxesMeet(near, box)).length);
    const box = free[costs.indexOf(Math.min(...costs))];
    taken.push(box);
    if (placed.push([text, box.x, box.y]) === mostLabelled) break;
  }
  return placed;
}

/**
 * A plugin that names points of the first dataset. A label is {index, text}, and the earlier ones choose first. `edges`
 * are the lines to keep clear of, as {ends}.
 */
function pointLabels(labels, edges = []) {
  let placed;
  return {
    id: 'pointLabels',
    afterUpdate() {
      placed = undefined;
    },
    afterDatasetsDraw(chart) {
      const {ctx} = chart;
      ctx.save();
      Object.assign(ctx, {
        font: `11.5px ${Chart.defaults.font.family}`,
        textAlign: 'center',
        textBaseline: 'middle',
        fillStyle: ink.text,
        strokeStyle: '#fff',
        lineWidth: 3,
        lineJoin: 'round'
      });
      const points = chart.getDatasetMeta(0).data.map(({x, y, options}) => ({x, y, radius: options.radius}));
      placed ??= placeLabels(chart, points, labels, edges.map(({ends}) => ends.map((end) => points[end])));
      for (const label of placed) {
        ctx.strokeText(...label);
        ctx.fillText(...label);
      }
      ctx.restore();
    },
  };
}
