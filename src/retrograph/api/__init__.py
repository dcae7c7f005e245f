"""One public function a command; each joins the floors below it."""
