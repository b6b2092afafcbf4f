// Numbers, colours and elements. Users' text enters the page only as text nodes, or is drawn on a canvas.

const ink = {
  text: '#1c2430',
  muted: '#5b6675',
  grid: '#edf0f3',
  link: '#b4bcc7',
  data: '#2f6db5',
  alarm: '#d1342a'
};

/** An engine without a style of its own is drawn as an outside simulator. */
const engineStyles = {
  wired: {shape: 'circle', colours: ['#1f5fa8', '#4db6e2', '#0d8b85', '#7b86e0', '#14315c', '#7fcbb8']},
  wireless: {shape: 'triangle', colours: ['#ee8a1d', '#a8500f', '#e6bd2e', '#f0a184']},
  ns3: {shape: 'rect', colours: ['#3f9b3a', '#a3c53a', '#1d5c2e', '#7d8a2b']},
  outside: {shape: 'rectRot', colours: ['#9346ad', '#df72b4', '#5c2a73', '#bd9be0']},
};

/** The federates with all that is known of each, and a colour from their engine's family. */
function styledFederates(data) {
  const seen = {};
  return data.results.performance.federates.map((federate, rank) => {
    const {shape, colours} = engineStyles[federate.engine] ?? engineStyles.outside;
    seen[federate.engine] = (seen[federate.engine] ?? -1) + 1;
    return {...federate, ...data.federates[rank], shape, colour: colours[seen[federate.engine] % colours.length]};
  });
}

const grouped = (number) => number.toLocaleString('en-US');
const counted = (number, thing) => `${grouped(number)} ${thing}${number === 1 ? '' : 's'}`;
const rounded = (number, digits = 3) => number.toLocaleString('en-US', {maximumSignificantDigits: digits});
const percent = (share) => `${rounded(100 * share, share < 0.1 ? 2 : 3)}%`;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** Cuts out the middle, since names that are alike tend to differ at one end or the other. */
function shortened(text, most) {
  const letters = [...text];
  if (letters.length <= most) return text;
  return `${letters.slice(0, most >> 1).join('')}…${letters.slice(-((most - 1) >> 1)).join('')}`;
}

/** The largest of `units`, each 1,000 times the one before, that leaves `value` at 1 or more. */
function unitFor(value, units, first = 1) {
  const step = Math.max(0, Math.min(units.length - 1, Math.floor(Math.log10(value / first) / 3 + 1e-4)));
  return {name: units[step], size: first * 1000 ** step};
}

const timeUnit = (seconds) => unitFor(seconds || 1, ['ns', 'µs', 'ms', 's'], 1e-9);
const rateUnit = (bps) => unitFor(bps, ['bit/s', 'kbit/s', 'Mbit/s', 'Gbit/s', 'Tbit/s']);
const inUnit = (value, unit, digits) => `${rounded(value / unit.size, digits)} ${unit.name}`.trim();
const duration = (seconds, digits) => inUnit(seconds, timeUnit(seconds), digits);
const rate = (bps) => inUnit(bps, rateUnit(bps));
const size = (bytes) => inUnit(bytes, unitFor(bytes, ['B', 'kB', 'MB', 'GB', 'TB', 'PB']));
const large = (number) => number < 1e6 ? grouped(Math.round(number)) :
                                         inUnit(number, unitFor(number, ['million', 'billion', 'trillion'], 1e6));

/** `kind` is a tag and its classes, as in 'p.caption'. */
function element(kind, ...children) {
  const [tag, ...classes] = kind.split('.');
  const made = document.createElement(tag);
  made.classList.add(...classes);
  made.append(...children);
  return made;
}

function swatch(federate) {
  const mark = element(`span.swatch.${federate.shape}`);
  mark.style.background = federate.colour;
  return mark;
}

const addCaption = (section, ...sentences) => section.append(element('p.caption', sentences.filter(Boolean).join(' ')));
const addEmpty = (section, text) => section.append(element('p.empty', text));

function addChart(section, height, config) {
  const canvas = element('canvas');
  canvas.setAttribute('role', 'img');
  canvas.setAttribute('aria-label', section.querySelector('h2').textContent);
  const frame = element('div.frame', canvas);
  frame.style.height = `${height}px`;
  section.append(frame);
  return new Chart(canvas, config);
}
