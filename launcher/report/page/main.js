// Draws the page from its data.

function drawReport(data) {
  const {performance, fingerprint} = data.results;
  const federates = styledFederates(data);
  document.title = `${data.scenario} · dsb report`;
  document.getElementById('title').textContent = data.scenario;
  document.getElementById('subtitle').textContent = [
    counted(federates.length, 'federate'),
    `sync ${performance.sync}`,
    `transport ${performance.transport}`,
    `seed ${data.seed}`,
    `fingerprint ${fingerprint}`,
  ].join(' · ');
  document.getElementById('options').textContent = (data.options ?? []).join(' ');
  setChartDefaults();
  for (const [id, draw] of [
           ['headlines', drawHeadlines],
           ['map', drawMap],
           ['fields', drawFields],
           ['messages', drawMessages],
           ['throughput', drawTraces],
           ['throughput', drawThroughput],
           ['completion', drawCompletion],
           ['busiest', drawBusiest],
           ['drops', drawDrops],
           ['federates', drawFederateTimes],
           ['federates', drawFederateTable],
           ['consensus', drawConsensus],
           ['notes', drawNotes],
  ]) {
    draw(document.getElementById(id), data, federates);
  }
}

try {
  drawReport(JSON.parse(document.getElementById('data').textContent));
} catch (error) {
  document.querySelector('header').after(
      element('p.notice.failure', `The rest of this report cannot be drawn from its data: ${error.message}`));
}
