import { styleText } from 'node:util';

/** Colours text for a terminal, and leaves it plain for a pipe. */
export const paint = (style, text) => (process.stdout.hasColors?.() ? styleText(style, text) : text);

export function printHeading(title, ...notes) {
  console.log(`\n${paint('bold', title)}`);
  for (const note of notes) console.log(paint('dim', note));
  console.log();
}

/** Prints `{ label: { column: figure } }`, with the figures aligned to the right. */
export function printTable(rows) {
  const columns = Object.keys(Object.values(rows)[0]);
  const lines = [
    ['', ...columns],
    ...Object.entries(rows).map(([label, row]) => [label, ...columns.map((column) => String(row[column]))]),
  ];
  const widths = lines[0].map((_, index) => Math.max(...lines.map((cells) => cells[index].length)));
  const [head, ...body] = lines.map((cells) =>
    cells.map((cell, index) => cell[index === 0 ? 'padEnd' : 'padStart'](widths[index])).join('   '),
  );
  for (const line of [paint('cyan', head), paint('dim', '─'.repeat(head.length)), ...body])
    console.log(`  ${line}`);
}
