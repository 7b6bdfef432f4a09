// Draws async-armor's time as a share of the best peer's: a row for each job, a dot for each runtime and load.
import { heading, share, standing } from './tables.js';

const [width, left, right, top, rowHeight] = [860, 230, 700, 96, 26];
const colours = { ink: '#1f2328', faint: '#656d76', grid: '#d8dee4', stripe: '#f6f8fa' };
const markColours = { undefined: '#0969da', behind: '#9a6700', missed: '#cf222e' };

const escaped = (text) => String(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;');

function element(name, attributes, content = '') {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => `${key}="${typeof value === 'number' ? Number(value.toFixed(1)) : value}"`,
  );
  return `<${name} ${pairs.join(' ')}>${content}</${name}>`;
}

const label = (x, y, text, attributes) =>
  element('text', { x, y: y + 4, fill: colours.ink, ...attributes }, escaped(text));

const upright = (x, y1, y2, stroke, thickness = 1) =>
  element('line', { x1: x, x2: x, y1, y2, stroke, 'stroke-width': thickness });

/** Cells come in pairs for each runtime: circles, then squares; the first of a pair is filled. */
function dot(x, y, index, colour) {
  const paint = { fill: index % 2 ? '#fff' : colour, stroke: colour, 'stroke-width': 1.5 };
  return index < 2
    ? element('circle', { cx: x, cy: y, r: 4, ...paint })
    : element('rect', { x: x - 3.5, y: y - 3.5, width: 7, height: 7, ...paint });
}

function drawRow({ job, standings }, index, place) {
  const y = top + (index + 0.5) * rowHeight;
  const ratios = standings.map(({ ratio }) => ratio);
  const worst = standings.find(({ ratio }) => ratio === Math.max(...ratios));
  const range = `${share(Math.min(...ratios))} to ${share(worst.ratio)}`;
  const stripe = { x: 0, y: y - rowHeight / 2, width, height: rowHeight, fill: colours.stripe };
  return {
    back: index % 2 ? '' : element('rect', stripe),
    front: [
      label(left - 16, y, job.title, { 'text-anchor': 'end' }),
      job.target ? upright(place(job.target), y - 10, y + 10, '#1a7f37', 3) : '',
      ...standings.map(({ ratio, mark }, cell) =>
        dot(place(ratio), y + (cell < 2 ? -4 : 4), cell, markColours[mark]),
      ),
      label(right + 18, y, `${range} ${worst.mark ?? ''}`, { fill: markColours[worst.mark] }),
    ],
  };
}

export function chart(results) {
  const rows = results.map(({ job, cells }) => ({
    job,
    standings: cells.map((cell) => standing(job, cell)),
  }));
  const shown = rows.flatMap(({ job, standings }) => [
    job.target ?? 1,
    ...standings.map(({ ratio }) => ratio),
  ]);
  const [low, high] = [Math.log(Math.min(...shown) / 1.2), Math.log(Math.max(1, ...shown) * 1.2)];
  const place = (ratio) => left + ((Math.log(ratio) - low) / (high - low)) * (right - left);
  const bottom = top + rows.length * rowHeight;
  const height = bottom + 56;

  const drawn = rows.map((row, index) => drawRow(row, index, place));
  const ticks = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50].filter(
    (tick) => place(tick) >= left && place(tick) <= right,
  );
  const title = "async-armor's time as a share of the fastest peer's";
  const parts = [
    element('title', {}, title),
    element('rect', { width, height, fill: '#fff' }),
    label(16, 22, title, { 'font-size': 16, 'font-weight': 600 }),
    ...results[0].cells.flatMap((cell, index) => [
      dot(22 + index * 180, 52, index, colours.ink),
      label(32 + index * 180, 52, heading(cell)),
    ]),
    upright(742, 44, 60, '#1a7f37', 3),
    label(752, 52, 'target'),
    label(place(1) - 8, top - 12, 'we are faster', { 'text-anchor': 'end', fill: colours.faint }),
    label(place(1) + 8, top - 12, 'we are slower', { fill: colours.faint }),
    ...drawn.map(({ back }) => back),
    ...ticks.flatMap((tick) => [
      upright(place(tick), top, bottom, tick === 1 ? colours.ink : colours.grid),
      label(place(tick), bottom + 14, tick, { 'text-anchor': 'middle' }),
    ]),
    label((left + right) / 2, bottom + 38, 'Logarithmic scale; 1 is the fastest peer', {
      'text-anchor': 'middle',
      fill: colours.faint,
    }),
    ...drawn.flatMap(({ front }) => front),
  ];
  const frame = { xmlns: 'http://www.w3.org/2000/svg', viewBox: `0 0 ${width} ${height}`, width, height };
  const font = { 'font-family': 'system-ui, Helvetica, Arial, sans-serif', 'font-size': 12 };
  return `${element('svg', { ...frame, ...font, role: 'img' }, `\n${parts.filter(Boolean).join('\n')}\n`)}\n`;
}
