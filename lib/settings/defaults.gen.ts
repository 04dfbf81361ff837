// Generated from settings.ini by `deno task embed`. Do not edit.
export const files: Record<string, string> = {
  "settings.ini": "# APP_ENV picks the section (dev unless set). An environment variable such as REDIS_URL overrides a key.\n# The port that counts is the one in redis_url.\n\n[default]\n# The tag of the redis image, used when a server is started with Docker.\nimage_version = 6-alpine\n# How times read with adminFmt: a strftime format, and an IANA zone (the machine's unless set).\nadmin_date_fmt = %a %m/%d/%Y %I:%M:%S %p\n# admin_timezone = America/Chicago\n\n[dev]\ncontainer_name = redis-helper\nport = 6379\nrm = False\nredis_url = redis://localhost:6379/1\n\n[test]\ncontainer_name = redis-helper-test\nport = 6380\nrm = True\nredis_url = redis://localhost:6380/9\n"
};
