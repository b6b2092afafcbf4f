subdir('partition')
