// PowerShell from conda-forge, for the tests of how it passes arguments and exit codes.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, installFromCondaForge } from './setup.mjs';

const folder = join(cacheFolder, 'powershell-7');

export const POWERSHELL = join(folder, 'bin/pwsh');

/** It finds .NET through the first. Without the next two, it would reach out to the network. */
export const POWERSHELL_VARIABLES = {
  DOTNET_ROOT: join(folder, 'lib/dotnet'),
  POWERSHELL_TELEMETRY_OPTOUT: '1',
  POWERSHELL_UPDATECHECK: 'Off',
  DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: '1',
};

export function ensurePowerShell() {
  if (!existsSync(POWERSHELL) && !installFromCondaForge('powershell=7', folder)) {
    throw new Error('The PowerShell tests need micromamba on the PATH, to install it from conda-forge.');
  }
}
