"""The picture of `glmp plot`. Nothing else imports matplotlib."""
