#!/bin/sh
# Usage: unpack-servers.sh [FOLDER]
# Unpacks Debian 12's Cyrus and Courier for the tests. They cannot be installed beside Dovecot.
# The tests look in $MAILSORT_SERVERS, which is also the default FOLDER, or else in /var/tmp/mailsort-servers.
set -eu
folder=${1:-${MAILSORT_SERVERS:-/var/tmp/mailsort-servers}}
[ ! -e "$folder/unpacked" ] || exit 0

cyrus="cyrus-common cyrus-imapd sasl2-bin libsasl2-modules libsasl2-modules-db libical3 libxapian30 libwrap0 libjansson4 libpq5"
courier="courier-imap courier-base courier-authlib libcourier-unicode4 libgamin0 gamin libglib2.0-0 libidn12 libltdl7"

debs=$(mktemp -d)
trap 'rm -rf "$debs"' EXIT
chmod 777 "$debs"  # apt downloads as a user of its own
apt-cache show cyrus-imapd >/dev/null 2>&1 || apt-get update -qq
# shellcheck disable=SC2086
(cd "$debs" && apt-get download -qq $cyrus $courier libpcre3)
umask 022
mkdir -p "$folder"
for deb in "$debs"/*.deb; do dpkg-deb --extract "$deb" "$folder"; done
touch "$folder/unpacked"
