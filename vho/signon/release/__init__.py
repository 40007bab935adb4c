"""The attribute release for one person and one service: computing it, consent, previews and history."""
