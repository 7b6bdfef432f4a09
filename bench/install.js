import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

/** Installs a folder's own packages, unless they are there as locked. Returns their versions by name. */
export function installIn(folder) {
  const { packages } = readJson(folder, 'package-lock.json');
  const { dependencies, optionalDependencies } = packages[''];
  const versions = Object.fromEntries(
    Object.keys({ ...dependencies, ...optionalDependencies }).map((name) => [
      name,
      packages[`node_modules/${name}`].version,
    ]),
  );

  const isInstalled = ([name, version]) => {
    const manifest = join(folder, 'node_modules', name, 'package.json');
    // An optional package is for one platform, and is rightly absent on the others.
    const { os = process.platform, cpu = process.arch } = packages[`node_modules/${name}`];
    if (!os.includes(process.platform) || !cpu.includes(process.arch)) return true;
    // Some releases of Node write their version with a leading `v`.
    return existsSync(manifest) && readJson(manifest).version.replace(/^v/, '') === version;
  };
  if (!Object.entries(versions).every(isInstalled)) {
    console.error(`Installing the packages of ${folder}`);
    // Without links, no `node` of another version gets onto the PATH of npm's scripts.
    const flags = ['--ignore-scripts', '--no-bin-links', '--no-audit', '--no-fund', '--loglevel=error'];
    execFileSync('npm', ['ci', ...flags], { cwd: folder, stdio: ['ignore', 2, 2] });
  }
  return versions;
}
