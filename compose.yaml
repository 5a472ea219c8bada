# Fill in the host and user name, and put the password in password.txt. See docs/running.md.
services:
  mailsort:
    build:
      context: .
      dockerfile: Containerfile
    environment:
      MAILSORT_HOST: imap.example.org
      MAILSORT_USERNAME: me@example.org
      MAILSORT_PASSWORD_FILE: /run/secrets/password
    secrets:
      - password
    volumes:
      - data:/data
    # Podman's own image format drops the Containerfile's check.
    healthcheck:
      test: ["CMD", "mailsort", "health"]
      interval: 60s
      timeout: 20s
      start_period: 120s
    restart: unless-stopped
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

secrets:
  password:
    file: ./password.txt

volumes:
  data:
