#!/bin/sh
# Put this folder's ImageRay in your desktop's menu. With --remove, take it out.
set -eu
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/imageray.desktop
icon=$data/icons/hicolor/scalable/apps/imageray.svg

case $* in
  '') ;;
  --remove) rm -f -- "$entry" "$icon"; echo "Removed $entry"; exit ;;
  *) echo "usage: $0 [--remove]" >&2; exit 2 ;;
esac

# A desktop entry escapes twice, once for the quotes and once for the file, and reserves %.
program=$(printf '%s' "$here/imageray" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
mkdir -p -- "$(dirname -- "$entry")" "$(dirname -- "$icon")"
cp -f -- "$here/imageray.svg" "$icon"
{ grep -v '^Exec=' "$here/imageray.desktop"; printf 'Exec="%s" %%F\n' "$program"; } >"$entry"
echo "Added $entry"
