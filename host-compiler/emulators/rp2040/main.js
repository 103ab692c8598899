/**
 * main.js BOARD FLASH [--trace FILE] [--stimulus FILE] [--until MICROSECONDS]
 *
 * Runs the firmware in FLASH, a raw image of the whole flash, which it keeps up to date. `casita`
 * starts this: see host-compiler/board/emulator_command.h.
 */
import { openSync, readFileSync, writeSync } from 'node:fs';
import process from 'node:process';
import { parseArgs } from 'node:util';
import { Flash } from './flash.js';
import { serve } from './serve.js';
import { readLandmarks } from './symbols.js';
import { Trace } from './trace.js';
import { World } from './world.js';

/** @returns {Promise<void>} */
async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { trace: { type: 'string' }, stimulus: { type: 'string' }, until: { type: 'string' } },
  });
  const [boardName, flashPath] = positionals;
  const file = openSync(flashPath, 'r+');
  await serve({
    flash: new Flash(readFileSync(file), (offset, changed) =>
      writeSync(file, changed, 0, changed.length, offset),
    ),
    landmarks: readLandmarks(boardName),
    world: new World(values.stimulus ? readFileSync(values.stimulus, 'latin1') : ''),
    trace: new Trace(values.trace),
    until: Number(values.until ?? Infinity),
  });
}

try {
  await main();
} catch (error) {
  writeSync(2, `${error instanceof Error ? error.message : error}\n`);
  process.exit(1);
}
process.exit(0);
