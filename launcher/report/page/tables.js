// The headline figures, and the tables of messages, of federates and of the consensus.

function drawHeadlines(list, {results}) {
  const {flows, packets, performance} = results;
  const times = flows.completion_s;
  const headlines = [
    ['Nodes', large(results.nodes), `${large(results.links)} link${results.links === 1 ? '' : 's'}`],
    ['Packet hops', large(results.packet_hops), `in ${duration(results.end_time_s)} simulated`],
    ['Flows completed', large(flows.completed), `of ${large(flows.total)}; ${size(flows.bytes_delivered)}`],
    flows.completed > 0 &&
        ['Mean completion', duration(times.mean, 4), `${duration(times.min)} to ${duration(times.max)}`],
    flows.slowdown?.flows > 1 &&
        ['Median slowdown', flows.slowdown.p50.toFixed(2), `99% within ${flows.slowdown.p99.toFixed(2)}`],
    [
      'Packets dropped', large(packets.dropped),
      `${percent(packets.dropped / Math.max(1, packets.created))} of ${large(packets.created)}`
    ],
    [
      'Hops per second', large(performance.hops_per_s),
      `run ${duration(performance.run_s)}, set-up ${duration(performance.setup_s, 2)}`
    ],
  ];
  for (const [name, figure, detail] of headlines.filter(Boolean)) {
    list.append(element('div', element('dt', name), element('dd.figure', figure), element('dd.detail', detail)));
  }
}

function addTable(section, headings, rows) {
  const body = element('tbody');
  for (const row of rows) body.append(row);
  section.append(element('div.scroll', element('table', element('thead', element('tr', ...headings)), body)));
}

function drawMessages(section, {results, messages}) {
  if (!messages || !results.messages) return;
  section.hidden = false;
  if (results.messages.sent === 0) return addEmpty(section, 'No application sent a message.');
  const latencies = [['Least', 'min'], ['Median', 'p50'], ['90%', 'p90'], ['99%', 'p99'], ['Most', 'max']];
  const row = (names, counts) => element(
      'tr', ...names.map((name) => element('td.text', name)),
      ...[grouped(counts.sent), grouped(counts.delivered), `${grouped(counts.lost)} (${percent(counts.lost / counts.sent)})`,
          grouped(counts.in_flight), size(counts.bytes_delivered),
          ...latencies.map(([, key]) => (counts.delivered > 0 ? duration(counts.latency_s[key]) : '')),
      ].map((figure) => element('td', figure)));
  const figures = ['Sent', 'Delivered', 'Lost', 'In flight', 'Bytes', ...latencies.map(([name]) => name)];
  addTable(
      section,
      [...['From', 'To', 'By'].map((name) => element('th.text', name)), ...figures.map((name) => element('th', name))], [
        row(['All', '', ''], results.messages),
        ...messages.paths.map((path) => row([path.from, path.to, path.transport.toUpperCase()], path.messages)),
      ]);
  addCaption(
      section, 'The last five columns are latencies, from one application to the other.',
      messages.paths_left_out > 0 && `${counted(messages.paths_left_out, 'further row')} left out; see messages.csv.`);
}

function drawFederateTable(section, _, federates) {
  const mostlyOn = ({blocked_on: [longest]}) => (longest ? federates[longest.federate].name : '');
  const columns = [
    ['Federate', '.text', (federate) => element('span', swatch(federate), federate.name)],
    ['Engine', '.text', (federate) => federate.engine],
    ['Events', '', (federate) => grouped(federate.events)],
    ['Messages', '', (federate) => grouped(federate.messages_sent)],
    ['Null messages', '', (federate) => grouped(federate.null_messages)],
    ['Reductions', '', (federate) => grouped(federate.reductions)],
    ['Memory', '', (federate) => `${rounded(federate.peak_rss_mib)} MiB`],
    ['Working', '', (federate) => duration(federate.working_s)],
    ['Blocked', '', (federate) => duration(federate.blocked_s)],
    ['Mostly on', '.text', mostlyOn],
  ];
  addTable(
      section, columns.map(([name, style]) => element(`th${style}`, name)),
      federates.map(
          (federate) => element('tr', ...columns.map(([, style, cell]) => element(`td${style}`, cell(federate))))));
}

/** Items that every federate treats alike share a row. */
function itemRows(items, roleCell) {
  const byRoles = new Map();
  for (const item of items) {
    const key = item.roles.join();
    if (!byRoles.has(key)) byRoles.set(key, []);
    byRoles.get(key).push(item);
  }
  return [...byRoles.values()].map((alike) => {
    const names = element('td');
    alike.forEach(
        (item, index) =>
            names.append(index > 0 ? ', ' : '', Object.assign(element('span', item.name), {title: item.type})));
    return element('tr', names, ...alike[0].roles.map(roleCell));
  });
}

function drawConsensus(section, {consensus}, federates) {
  if (consensus.protocols.length === 0) return addEmpty(section, 'No protocol was registered.');
  const columns = consensus.columns.map((ranks) => ranks.map((rank) => federates[rank]));
  const roleCell = (role) => element('td', element(`span.role.${role}`, role));
  const rows = consensus.protocols.flatMap((protocol) => {
    const cells = protocol.roles.map(roleCell);
    columns.forEach((members, column) => {
      const carried = members.flatMap((federate) => federate.baggage).filter((one) => one.protocol === protocol.name);
      const bytes = sum(carried.map((one) => one.bytes));
      if (bytes > 0) cells[column].append(element('span.volume', `${size(bytes)} as baggage`));
    });
    return [element('tr.protocol', element('td', protocol.name), ...cells), ...itemRows(protocol.items, roleCell)];
  });
  const heading = (members) => element(
      'th', swatch(members[0]),
      members.length > 3 ? `${members[0].name} and ${members.length - 1} more` :
                           members.map((federate) => federate.name).join(', '));
  addTable(section, [element('th', 'Protocol and items'), ...columns.map(heading)], rows);
  addCaption(
      section,
      'Defaulted: registered, with a default for messages that lack it. Baggage: not registered, but carried. ' +
          'Discarded: not registered, and dropped.');
}

function drawNotes(section, {notes}) {
  section.hidden = notes.length === 0;
  section.append(element('ul', ...notes.map((note) => element('li', note))));
}
