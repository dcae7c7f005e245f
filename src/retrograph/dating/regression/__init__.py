"""What known dates teach about the others, checked on dates that were held out."""
