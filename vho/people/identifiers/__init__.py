"""The persistent identifiers that services know people by."""
