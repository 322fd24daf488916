"""`hughes explore`: a page that runs the model as the user works."""
