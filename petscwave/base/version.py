"""The release. Every file records it, and trusts stored summaries only from the same one."""

VERSION = "0.4.0.dev0"
