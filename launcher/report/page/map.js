// The network, coloured by federate and shaped by engine.

const mostLabelled = 45;

/** Links far longer than most are drawn longer, so that the regions behind them stand apart. */
function withLengths(edges) {
  const delays = edges.map((edge) => edge.delay_s).filter((delay) => delay > 0).sort((a, b) => a - b);
  const usual = delays[delays.length >> 1] ?? 1;
  return edges.map(
      (edge) => ({...edge, length: 1 + 2 * Math.min(2, Math.max(0, Math.log10(edge.delay_s / usual / 4)))}));
}

/** One dataset of broken lines for each look that an edge can have. */
function edgeDatasets({groups, edges}, points) {
  const most = Math.max(1, ...edges.map((edge) => edge.bytes));
  const datasets = new Map();
  for (const {ends: [first, second], bytes, radio} of edges) {
    const crosses = groups[first].federate !== groups[second].federate;
    const look = {
      borderWidth: 0.8 + Math.round(4 * Math.sqrt(bytes / most)) * (groups.length > 150 ? 0.4 : 0.65),
      borderColor: crosses ? ink.text :
          radio            ? ink.muted :
                             ink.link,
      borderDash: radio ? [2, 3] : [],
    };
    const key = JSON.stringify(look);
    if (!datasets.has(key))
      datasets.set(key, {...look, data: [], showLine: true, pointRadius: 0, pointHitRadius: 0, order: 2});
    datasets.get(key).data.push(points[first], points[second], {x: NaN, y: NaN});
  }
  return [...datasets.values()];
}

function groupDatasets(groups, points, federates) {
  const largest = Math.max(...groups.map((group) => group.nodes));
  const full = Math.max(3.5, Math.min(10, (largest > 1 ? 90 : 55) / Math.sqrt(groups.length)));
  const radii = groups.map((group) => full * (0.4 + 0.6 * Math.sqrt(group.nodes / largest)));
  const styles = groups.map((group) => federates[group.federate]);
  const shapeRadii = radii.map((radius, index) => radius * (styles[index].shape === 'circle' ? 1 : 1.25));
  return [
    {
      data: points,
      pointRadius: shapeRadii,
      pointHoverRadius: shapeRadii,
      pointStyle: styles.map((style) => style.shape),
      backgroundColor: styles.map((style) => style.colour),
      borderColor: '#fff',
      borderWidth: 1,
    },
    {
      data: points,
      pointRadius: groups.map((group, index) => (group.drops > 0 ? shapeRadii[index] + 2.5 : 0)),
      pointHoverRadius: 0,
      backgroundColor: 'transparent',
      borderColor: ink.alarm,
      borderWidth: 1.2,
      order: 1,
    }
  ];
}

const groupName = ({name, nodes}) => (nodes > 1 ? `${name} and ${grouped(nodes - 1)} more` : name);

function groupLabels(groups) {
  return {
    id: 'groupLabels',
    afterDatasetsDraw(chart) {
      const {ctx} = chart;
      ctx.save();
      Object.assign(ctx, {
        font: `11.5px ${Chart.defaults.font.family}`,
        textAlign: 'center',
        textBaseline: 'top',
        fillStyle: ink.text,
        strokeStyle: '#fff',
        lineWidth: 3,
        lineJoin: 'round'
      });
      chart.getDatasetMeta(0).data.forEach(({x, y, options}, index) => {
        const label = [shortened(groups[index].name, 20), x, y + options.radius + 4];
        ctx.strokeText(...label);
        ctx.fillText(...label);
      });
      ctx.restore();
    },
  };
}

/** Axes that fill the frame. They may widen the picture by up to `stretch`, and never make it taller. */
function mapScales(points, width, height, stretch) {
  const [across, down] = ['x', 'y'].map((axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return {middle: (low + high) / 2, extent: Math.max(high - low, 0.01)};
  });
  const perPixel = Math.max(across.extent / width, down.extent / height);
  const scale = (middle, extent) => ({display: false, min: middle - extent / 2, max: middle + extent / 2});
  return {
    x: scale(across.middle, Math.max(across.extent, (perPixel * width) / stretch)),
    y: scale(down.middle, perPixel * height)
  };
}

function captionMap(section, {groups, edges, edges_left_out: leftOut}) {
  const nodes = sum(groups.map((group) => group.nodes));
  addCaption(
      section,
      nodes > groups.length &&
          `${grouped(nodes)} nodes are drawn as ${counted(groups.length, 'group')}, sized by their nodes.`,
      edges.some((edge) => edge.bytes > 0) && 'Wider links carried more bytes.',
      edges.some(({ends}) => groups[ends[0]].federate !== groups[ends[1]].federate) &&
          'Black links cross between federates.',
      edges.some((edge) => edge.radio) &&
          'Dotted lines join stations to their access point, or to the first of an ad hoc cell.',
      groups.some((group) => group.drops > 0) && 'A red ring marks where packets were dropped.',
      leftOut > 0 && `The ${grouped(leftOut)} quietest links are left out.`);
}

function drawMap(section, {map}, federates) {
  const mostInLegend = 24;
  const entries =
      federates.slice(0, mostInLegend)
          .map(
              (federate) => element(
                  'li', swatch(federate), federate.name,
                  element(
                      'span.detail', ` ${federate.name.startsWith(federate.engine) ? '' : `${federate.engine}, `}`,
                      counted(federate.nodes, 'node'))));
  if (federates.length > mostInLegend)
    entries.push(element('li.detail', `and ${federates.length - mostInLegend} more`));
  section.querySelector('.legend').append(...entries);
  const {groups} = map;
  if (groups.length === 0) return addEmpty(section, 'This federation has no nodes.');

  const points = layOut(groups.length, withLengths(map.edges));
  const height = groups.length > 14 ? 440 : 220;
  addChart(section, height, {
    type: 'scatter',
    data: {datasets: [...groupDatasets(groups, points, federates), ...edgeDatasets(map, points)]},
    plugins: groups.length <= mostLabelled ? [groupLabels(groups)] : [],
    options: {
      clip: false,
      layout: {autoPadding: false, padding: {left: 60, right: 60, top: 20, bottom: 28}},
      scales: mapScales(points, Math.max(section.clientWidth - 120, 100), height - 48, 2.2),
      interaction: {mode: 'point'},
      plugins: {
        tooltip: {
          filter: (item) => item.datasetIndex === 0,
          callbacks: {
            label({dataIndex}) {
              const group = groups[dataIndex];
              return `${groupName(group)}, in ${federates[group.federate].name}; ${grouped(group.drops)} dropped`;
            }
          },
        }
      },
    },
  });
  captionMap(section, map);
}
