// Draws the page of a sweep from its data, and again after each choice.

const mainResults = [
  'messages.latency_s.mean', 'flows.completion_s.mean', 'messages.latency_s.p99', 'flows.completion_s.p99',
  'messages.lost', 'flows.slowdown.p99', 'flows.completed', 'flows.bytes_delivered', 'packets.dropped',
  'flows.retransmissions', 'flows.radio_retries', 'ecn_marks', 'routing.packets', 'end_time_s'
];
const byId = (id) => document.getElementById(id);

function addRows(section, headings, rows, textColumns) {
  const line = (tag, cells) =>
      element('tr', ...cells.map((cell, at) => element(at < textColumns ? `${tag}.text` : tag, String(cell))));
  const body = element('tbody');
  for (const row of rows) body.append(line('td', row));
  section.append(element('div.scroll', element('table', element('thead', line('th', headings)), body)));
}

/** How far each point's mean is from that of the first engine, at the same settings. */
function crossCheck(data, result) {
  const reference = data.summary[0].engine;
  const settings = (point) => JSON.stringify(data.vary.filter((key) => key !== 'engine').map((key) => point[key]));
  const means = new Map(data.summary.filter((point) => point.result === result && point.engine === reference)
                            .map((point) => [settings(point), point.mean]));
  const text = (point) => {
    const base = means.get(settings(point));
    if (point.engine === reference) return '';
    if (point.mean === null || base === null || (base === 0 && point.mean !== 0)) return '–';
    return point.mean === base ? 'same' : `${point.mean > base ? '+' : ''}${rounded(100 * (point.mean / base - 1))}%`;
  };
  return {heading: `against ${reference}`, text};
}

function addMeans(section, data, result, points) {
  const unit = resultUnit(result, points);
  const checks = data.vary.includes('engine') ? [crossCheck(data, result)] : [];
  const figure = (value) => value === null ? '–' : inUnit(value, unit, 4);
  addRows(
      section, [...data.vary, 'mean', '95% interval', ...checks.map((check) => check.heading), 'deviation', 'runs'],
      points.map(
          (point) =>
              [...data.vary.map((key) => point[key]), figure(point.mean), intervalText(point, unit),
               ...checks.map((check) => check.text(point)), figure(point.sd),
               point.n === data.seeds ? point.n : `${point.n} of ${data.seeds}`]),
      data.vary.length);
}

/** `choice.only` holds the keys that are held at one value. */
function drawResults(data, choice) {
  for (const chart of Object.values(Chart.instances)) chart.destroy();
  const held = [...choice.only].filter(([key]) => key !== choice.across);
  const shown = data.summary.filter((point) => held.every(([key, value]) => point[key] === value));
  const pointsOf = (result) => shown.filter((point) => point.result === result);
  const others = data.vary.filter((key) => key !== choice.across && !choice.only.has(key));

  const chosen = byId('chosen');
  chosen.replaceChildren(element('h2', choice.result));
  addPlot(chosen, 340, choice.result, pointsOf(choice.result), choice.across, others);
  addCaption(
      chosen,
      data.seeds > 1 ? 'Means over the seeds. Bars are their 95% confidence intervals, by Student’s t.' :
                       'One seed gives no confidence intervals: raise --seeds.');
  addMeans(chosen, data, choice.result, pointsOf(choice.result));

  const differs = (points) => points.some((point) => point.sd > 0 || point.mean !== points[0].mean);
  const measured = (result) => pointsOf(result).filter((point) => point.n > 0);
  const results = mainResults.filter((result) => result !== choice.result && differs(measured(result)));
  const sections = results.map((result) => element('section', element('h2', result)));
  byId('overview').replaceChildren(...sections);
  results.forEach((result, at) => addPlot(sections[at], 220, result, pointsOf(result), choice.across, others));
}

function drawControls(data, choice) {
  const controls = byId('controls');
  controls.replaceChildren();
  const addMenu = (name, texts, selected, choose) => {
    const menu = element('select', ...texts.map((text) => element('option', String(text))));
    menu.selectedIndex = selected;
    menu.onchange = () => {
      choose(menu.selectedIndex);
      drawResults(data, choice);
    };
    controls.append(element('label', name, menu));
    return menu;
  };
  const results = distinct(data.summary.map((point) => point.result));
  addMenu('Result', results, results.indexOf(choice.result), (at) => choice.result = results[at]);
  if (data.vary.length < 2) return;
  const filters = [];
  const hideFilterOfAxis = () =>
      filters.forEach((menu, at) => menu.parentNode.style.display = data.vary[at] === choice.across ? 'none' : '');
  addMenu('Horizontal axis', data.vary, data.vary.indexOf(choice.across), (at) => {
    choice.across = data.vary[at];
    hideFilterOfAxis();
  });
  for (const key of data.vary) {
    const values = valuesOf(data, key);
    filters.push(addMenu(
        key, ['(all)', ...values], choice.only.has(key) ? 1 : 0,
        (at) => at === 0 ? choice.only.delete(key) : choice.only.set(key, values[at - 1])));
  }
  hideFilterOfAxis();
}

const valuesOf = (data, key) => distinct(data.summary.map((point) => point[key]));

/** A quantity goes across, and there are no more series than colours. */
function firstChoice(data) {
  const across = data.vary.find((key) => valuesOf(data, key).map(magnitude).every(Number.isFinite)) ??
      data.vary.find((key) => key !== 'engine') ?? data.vary[0];
  const only = new Map();
  let series = 1;
  for (const key of data.vary.filter((other) => other !== across)) {
    const values = valuesOf(data, key);
    if (series * values.length > seriesColours.length) {
      only.set(key, values[0]);
    } else {
      series *= values.length;
    }
  }
  const result = mainResults.find((name) => data.summary.some((point) => point.result === name && point.n > 0));
  return {result, across, only};
}

function drawFailures(data) {
  if (data.failures.length === 0) return;
  document.querySelector('header').append(element(
      'p.notice',
      `${grouped(data.failures.length)} of ${counted(data.run_count, 'run')} failed. The means leave them out.`));
  byId('failures').hidden = false;
  const settings = (run) => [...data.vary, 'seed'].map((key) => `${key}=${run[key]}`).join(' ');
  addRows(
      byId('failures'), ['run', 'error'], data.failures.map((run) => [`${run.run}: ${settings(run)}`, run.error]), 2);
}

function drawNotes({notes}) {
  const list = element('ul');
  for (const {first_run: first, runs, text} of notes) {
    list.append(element('li', `Run ${first}${runs > 1 ? ` and ${counted(runs - 1, 'other')}` : ''}: ${text}`));
  }
  byId('notes').hidden = notes.length === 0;
  byId('notes').append(list);
}

function drawSweep(data) {
  const name = data.scenario.split('/').pop();
  document.title = `${name} · dsb sweep`;
  byId('title').textContent = name;
  byId('options').textContent =
      [...data.settings.map((setting) => `--set ${setting}`), data.engine ? `--engine ${data.engine}` : ''].join(' ');
  byId('subtitle').textContent = [
    counted(data.run_count, 'run'), counted(data.run_count / data.seeds, 'combination'), counted(data.seeds, 'seed'),
    `dsb ${data.dsb}`
  ].join(' · ');
  drawFailures(data);
  drawNotes(data);
  if (data.summary.length === 0) return addEmpty(byId('chosen'), 'No run succeeded.');
  setChartDefaults();
  const choice = firstChoice(data);
  drawControls(data, choice);
  drawResults(data, choice);
}

drawSweep(JSON.parse(byId('data').textContent));
